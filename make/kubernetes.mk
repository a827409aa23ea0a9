.PHONY: test-kubernetes kubernetes-machine kubernetes-programs kubernetes-images

# The cluster's programs, which take some minutes to build the first time.
KUBERNETES_BIN ?= bin/kubernetes
KUBERNETES_VERSION := k8s.io/component-base/version
# Without optimisation and debugging data, the largest packages compile in a fraction of the time.
KUBERNETES_BUILD := -tags coredns_plugins -gcflags='all=-dwarf=false' -gcflags='k8s.io/kubernetes/...=-N -l -dwarf=false' -gcflags='k8s.io/kubectl/...=-N -l -dwarf=false' \
	-ldflags '-s -w -X $(KUBERNETES_VERSION).gitVersion=v1.34.4 -X $(KUBERNETES_VERSION).gitMajor=1 -X $(KUBERNETES_VERSION).gitMinor=34'

# Each has a cluster of its own. They mostly wait, so they run at once.
SCENARIOS ?= SharedVolume S3 Laptop

# Needs root, Linux with cgroup v1, Docker and some Debian packages, which it names.
test-kubernetes: kubernetes-programs kubernetes-images release-source
	go test -c -tags kubernetes -o $(KUBERNETES_BIN)/scenarios ./deploy/test
	$(MAKE) --no-print-directory --keep-going --jobs $(words $(SCENARIOS)) $(SCENARIOS:%=kubernetes-scenario-%)

kubernetes-scenario-%:
	@$(KUBERNETES_BIN)/scenarios -test.list '^TestOnANode$*$$' | grep -q . || { echo "There is no scenario $*." >&2; false; }
	@cd deploy/test && exec ../../tools/kubernetes/with-cluster.sh $(abspath $(KUBERNETES_BIN) $(KUBERNETES_BIN)/images.tar) \
		scenarios -test.v -test.timeout 40m -test.run '^TestOnANode$*$$'

kubernetes-machine:
	@tools/kubernetes/check-machine.sh

kubernetes-programs: kubernetes-machine
	go -C tools/kubernetes build $(KUBERNETES_BUILD) -o $(abspath $(KUBERNETES_BIN))/ tool ./coredns
	go -C tools/servers build -ldflags '-s -w' -o $(abspath $(KUBERNETES_BIN))/ ./s3

TEST_IMAGES := keybeat-test/keybeat keybeat-test/keybeat-etcd keybeat-test/pause
kubernetes-images: kubernetes-machine
	$(MAKE) --no-print-directory image image-etcd IMAGE=keybeat-test/keybeat ETCD_IMAGE=keybeat-test/keybeat-etcd
	tar -c -C "$$(dirname "$$(command -v busybox)")" busybox | \
		docker import --change 'USER 65535' --change 'ENTRYPOINT ["/busybox", "sleep", "2147483647"]' - keybeat-test/pause
	mkdir -p $(KUBERNETES_BIN)
	docker save --output $(KUBERNETES_BIN)/images.tar $(TEST_IMAGES)
	docker rmi $(TEST_IMAGES) >/dev/null
	cp bin/image/keybeat/root/usr/local/bin/keybeat $(ETCD_TOOLS)/etcd $(KUBERNETES_BIN)
