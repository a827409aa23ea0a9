# Sourced by node.sh. What runs pods: containerd with the images, the kubelet and kube-proxy.

mkdir cni
cat >cni/bridge.conflist <<EOF
{"cniVersion": "0.4.0", "name": "pods", "plugins": [
  {"type": "bridge", "bridge": "pods", "isDefaultGateway": true, "hairpinMode": true, "ipam": {"type": "host-local", "subnet": "$pod_range"}}
]}
EOF
cat >containerd.toml <<EOF
version = 2
disabled_plugins = ["io.containerd.internal.v1.opt"] # it would make /opt/containerd
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "pause"
restrict_oom_score_adj = true
disable_apparmor = true
disable_hugetlb_controller = true
cni = {bin_dir = "/usr/lib/cni", conf_dir = "$PWD/cni"}
EOF
daemon containerd --config containerd.toml
await ctr version
ctr --namespace k8s.io images import "$IMAGES" >/dev/null
# The archive names NAME as keybeat-test/NAME, so that building it replaces nobody's image.
for image in keybeat keybeat-etcd pause; do
	ctr --namespace k8s.io images tag "docker.io/keybeat-test/$image:latest" "docker.io/library/$image:latest" >/dev/null
done

cat >kubelet.yaml <<EOF
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
cgroupDriver: cgroupfs
oomScoreAdj: 0
failSwapOn: false
clusterDomain: cluster.local
clusterDNS: [$NODE_IP]
resolvConf: ""
volumePluginDir: /var/lib/volume-plugins
# The disk is the machine's, and an image that is removed cannot be pulled.
imageGCHighThresholdPercent: 100
evictionHard: {memory.available: 100Mi}
EOF
daemon kubelet --config kubelet.yaml --kubeconfig "$KUBECONFIG" --node-ip "$NODE_IP"
await kubectl wait node/node --for condition=Ready
daemon kube-proxy --kubeconfig "$KUBECONFIG" --proxy-mode iptables --cluster-cidr "$pod_range" --oom-score-adj 0 \
	--conntrack-max-per-core 0 --conntrack-tcp-timeout-established 0 --conntrack-tcp-timeout-close-wait 0
