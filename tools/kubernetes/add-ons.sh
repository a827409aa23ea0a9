# Sourced by node.sh. DNS and metrics-server, as plain processes.

cat >Corefile <<EOF
cluster.local:53 {
  bind $NODE_IP
  errors
  kubernetes cluster.local {
    kubeconfig $KUBECONFIG
  }
}
EOF
daemon coredns -conf Corefile

daemon metrics-server --cert-dir metrics-server --bind-address "$NODE_IP" --secure-port 4443 --metric-resolution 15s \
	--kubelet-insecure-tls --kubelet-preferred-address-types InternalIP \
	--kubeconfig "$KUBECONFIG" --authentication-kubeconfig "$KUBECONFIG" --authorization-kubeconfig "$KUBECONFIG"
kubectl --namespace kube-system create --filename - >/dev/null <<EOF
apiVersion: v1
kind: Service
metadata: {name: metrics-server}
spec: {ports: [{name: https, port: 443}]}
---
apiVersion: discovery.k8s.io/v1
kind: EndpointSlice
metadata: {name: metrics-server, labels: {kubernetes.io/service-name: metrics-server}}
addressType: IPv4
ports: [{name: https, port: 4443}]
endpoints: [{addresses: [$NODE_IP]}]
---
apiVersion: apiregistration.k8s.io/v1
kind: APIService
metadata: {name: v1beta1.metrics.k8s.io}
spec:
  group: metrics.k8s.io
  version: v1beta1
  service: {namespace: kube-system, name: metrics-server}
  insecureSkipTLSVerify: true
  groupPriorityMinimum: 100
  versionPriority: 100
EOF
await kubectl wait apiservice/v1beta1.metrics.k8s.io --for condition=Available
