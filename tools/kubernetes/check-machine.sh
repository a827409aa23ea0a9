#!/usr/bin/env bash
# Says what this machine lacks for with-cluster.sh, before the long build.
set -uo pipefail

fail() { echo "make test-kubernetes needs $*" >&2; exit 1; }

[[ $(uname) == Linux && $EUID == 0 ]] || fail "root on Linux"
grep -q '^[0-9]*:memory:' /proc/self/cgroup || fail "cgroup v1: boot with systemd.unified_cgroup_hierarchy=0"
[[ -e /proc/sys/net/bridge/bridge-nf-call-iptables ]] || fail "the kernel module br_netfilter: modprobe br_netfilter"

missing=()
for need in docker:docker.io containerd:containerd runc:runc /usr/lib/cni/bridge:containernetworking-plugins \
	ip:iproute2 iptables:iptables conntrack:conntrack openssl:openssl unshare:util-linux; do
	command -v "${need%:*}" >/dev/null || missing+=("${need#*:}")
done
# It is the pause image, which has no libraries.
command -v busybox >/dev/null && ! ldd "$(command -v busybox)" &>/dev/null || missing+=(busybox-static)
((${#missing[@]} == 0)) || fail "these Debian packages: apt-get install ${missing[*]}"
docker info >/dev/null || fail "a Docker daemon, to build the images"
