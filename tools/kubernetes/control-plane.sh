# Sourced by node.sh. The control plane is plain processes, which share one kubeconfig.

# One key signs the service accounts' tokens, and shows the API server to metrics-server.
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=cluster -keyout cluster.key -out cluster.crt 2>/dev/null
token=$(openssl rand -hex 16)
echo "$token,admin,admin,system:masters" >tokens.csv
export KUBECONFIG=$PWD/kubeconfig
cat >"$KUBECONFIG" <<EOF
apiVersion: v1
kind: Config
clusters: [{name: test, cluster: {server: "https://$NODE_IP:6443", certificate-authority: $PWD/apiserver/apiserver.crt}}]
users: [{name: admin, user: {token: "$token"}}]
contexts: [{name: test, context: {cluster: test, user: admin}}]
current-context: test
EOF

daemon etcd --data-dir etcd --unsafe-no-fsync
daemon kube-apiserver --etcd-servers http://127.0.0.1:2379 --cert-dir apiserver \
	--bind-address "$NODE_IP" --advertise-address "$NODE_IP" --service-cluster-ip-range "$service_range" \
	--token-auth-file tokens.csv --authorization-mode RBAC --kubelet-preferred-address-types InternalIP \
	--service-account-issuer https://cluster --service-account-key-file cluster.crt --service-account-signing-key-file cluster.key \
	--requestheader-client-ca-file cluster.crt --requestheader-username-headers X-Remote-User --requestheader-group-headers X-Remote-Group \
	--requestheader-extra-headers-prefix X-Remote-Extra- --proxy-client-cert-file cluster.crt --proxy-client-key-file cluster.key
await kubectl get --raw /readyz
daemon kube-controller-manager --kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0 --flex-volume-plugin-dir /var/lib/volume-plugins \
	--service-account-private-key-file cluster.key --root-ca-file apiserver/apiserver.crt --pvclaimbinder-sync-period 2s
daemon kube-scheduler --kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0
