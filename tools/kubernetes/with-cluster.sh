#!/usr/bin/env bash
# Usage: with-cluster.sh PROGRAMS IMAGES.tar COMMAND...
#
# Runs a command beside a new Kubernetes cluster of one node. Both are in
# namespaces of their own, with no route out, so all their processes, mounts and
# interfaces end with the first process there. This script then removes the
# cgroups and the files, and fails if anything on the machine has changed.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
programs=$(realpath "$1") images=$(realpath "$2")
shift 2

# The kubelet and kube-proxy would set these, and no namespace has its own.
shared_settings() {
	(cd /proc/sys && grep -s . vm/{overcommit_memory,panic_on_oom} kernel/{panic,panic_on_oops,keys/root_max{keys,bytes}} \
		net/netfilter/nf_conntrack_{max,buckets} || true)
}
settings=$(shared_settings)
scratch=$(mktemp -d -t keybeat-node-XXXXXX)
cgroups=() node=

remove_cgroup() {
	local deadline=$((SECONDS + 60))
	while [[ -d $1 ]] && ((SECONDS < deadline)); do
		# A frozen process does not die, and a cgroup is busy until its last one has.
		find "$1" -name freezer.state -exec sh -c 'echo THAWED >"$0"' {} ';' 2>/dev/null
		find "$1" -depth -type d -exec rmdir {} + 2>/dev/null || sleep 0.2
	done
	[[ ! -d $1 ]]
}

tear_down() {
	local status=$? left=()
	trap '' INT TERM HUP PIPE
	set +e
	[[ -z $node ]] || { kill -KILL "$node" && wait "$node"; } 2>/dev/null
	for cgroup in "${cgroups[@]}"; do
		remove_cgroup "$cgroup" || left+=("the cgroup $cgroup")
	done
	if grep -qs "${scratch##*/}" /proc/[0-9]*/mountinfo; then
		left+=("a mount of $scratch")
	else
		rm -rf --one-file-system "$scratch" || left+=("$scratch")
	fi
	[[ $(shared_settings) == "$settings" ]] || left+=("other sysctls than these: $settings")
	((${#left[@]} == 0)) || { printf 'The cluster has left %s\n' "${left[@]}" >&2; status=1; }
	exit "$status"
}
trap tear_down EXIT
trap 'exit 130' INT TERM HUP

# A child of each cgroup that we are in becomes the node's root.
while IFS=: read -r _ controllers path; do
	[[ -n $controllers ]] || continue
	parent=/sys/fs/cgroup/${controllers#name=}${path%/}
	cgroup=$parent/${scratch##*/}
	cgroups+=("$cgroup")
	mkdir "$cgroup"
	if [[ $controllers == cpuset ]]; then
		cat "$parent/cpuset.cpus" >"$cgroup/cpuset.cpus"
		cat "$parent/cpuset.mems" >"$cgroup/cpuset.mems"
	fi
done </proc/self/cgroup

(
	for cgroup in "${cgroups[@]}"; do echo "$BASHPID" >"$cgroup/cgroup.procs"; done
	# Nothing of the caller's environment, which may name someone's cluster or hold keys.
	exec setpriv --pdeathsig KILL env -i HOME="$scratch" SCRATCH="$scratch" IMAGES="$images" PATH="$programs:/usr/sbin:/usr/bin:/sbin:/bin" \
		unshare --net --pid --mount --uts --ipc --cgroup --fork --kill-child --mount-proc bash "$here/node.sh" "$@"
) &
node=$!
status=0
wait "$node" || status=$?
node=
exit "$status"
