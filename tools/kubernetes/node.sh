# The first process in the namespaces that with-cluster.sh makes. It turns them
# into a node, and runs its arguments once the cluster is ready.
set -euo pipefail
[[ $$ == 1 ]] || { echo "node.sh changes mounts and routes: only with-cluster.sh may run it" >&2; exit 2; }

here=$(dirname "$0")
export NODE_IP=10.200.0.1 TMPDIR=$SCRATCH/tmp
pod_range=10.244.0.0/24 service_range=10.96.0.0/16

# Both ends of the one link are here, and there is no default route.
hostname node
ip link set lo up
ip link add node type veth peer name nowhere
ip address add $NODE_IP/24 dev node
ip link set node up
ip link set nowhere up
ip route add $service_range dev node
echo 1 >/proc/sys/net/ipv4/ip_forward
echo 1 >/proc/sys/net/bridge/bridge-nf-call-iptables

mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /sys/fs/cgroup
while IFS=: read -r _ controllers _; do
	[[ -n $controllers ]] || continue
	mkdir "/sys/fs/cgroup/${controllers#name=}"
	mount -t cgroup -o "${controllers/#name=/none,name=}" cgroup "/sys/fs/cgroup/${controllers#name=}"
done </proc/self/cgroup
mkdir "$SCRATCH"/{tmp,lib,log,sysctl}
mount -t tmpfs tmpfs /run
mount --bind "$SCRATCH/lib" /var/lib
mount --bind "$SCRATCH/log" /var/log
# The kubelet finds the values that it wants, and leaves the machine's alone.
for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
	kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
	echo "${setting#*=}" >"$SCRATCH/sysctl/${setting##*/}"
	mount --bind "$SCRATCH/sysctl/${setting##*/}" "/proc/sys/${setting%=*}"
done
mount --make-rshared /

# daemon PROGRAM ARGUMENT... leaves it running.
daemon() { "$@" >"/var/log/$1.log" 2>&1 & }

# await COMMAND... repeats it until it succeeds.
await() {
	local deadline=$((SECONDS + 300))
	until "$@" >/var/log/await.log 2>&1; do
		((SECONDS < deadline)) || { echo "Waited in vain for: $*"; tail -n 15 /var/log/*.log; exit 1; } >&2
		sleep 1
	done
}

mkdir /var/lib/cluster
pushd /var/lib/cluster >/dev/null
source "$here/control-plane.sh"
source "$here/kubelet.sh"
source "$here/add-ons.sh"
popd >/dev/null
echo "The cluster is ready after $SECONDS s."
"$@"
