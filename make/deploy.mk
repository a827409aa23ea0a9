.PHONY: image image-etcd test-cluster test-compose-procedures

IMAGE ?= keybeat
ETCD_IMAGE ?= keybeat-etcd

# Both images are built on the host and copied into an empty one, so they need
# Go and Docker and no registry.
# $(call pack,NAME,TAG) makes an image of bin/image/NAME/root.
define pack
	mkdir -p bin/image/$(1)/root/tmp bin/image/$(1)/state/$(1)
	chmod -R u=rwX,go=rX bin/image/$(1) && chmod 1777 bin/image/$(1)/root/tmp
	cp deploy/image/Dockerfile bin/image/$(1)
	docker build --quiet --tag $(2) bin/image/$(1)
endef

image:
	GOOS=linux go build -ldflags '$(LDFLAGS)' -o bin/image/keybeat/root/usr/local/bin/ ./cmd/... ./deploy/image/tarpipe
	mkdir -p bin/image/keybeat/root/etc/ssl/certs
	go -C tools/roots run . >bin/image/keybeat/root/etc/ssl/certs/ca-certificates.crt
	$(call pack,keybeat,$(IMAGE))

ETCD_TOOLS := $(abspath bin/image/etcd/root/usr/local/bin)
image-etcd:
	GOOS=linux go -C tools/servers build -ldflags '-s -w' -o $(ETCD_TOOLS)/etcd go.etcd.io/etcd/server/v3
	GOOS=linux go -C tools/servers build -ldflags '-s -w' -o $(ETCD_TOOLS)/etcd-member ./member
	GOOS=linux go -C tools/servers build -ldflags '-s -w' -o $(ETCD_TOOLS)/ go.etcd.io/etcd/etcdctl/v3 go.etcd.io/etcd/etcdutl/v3
	GOOS=linux go build -ldflags '-s -w' -o $(ETCD_TOOLS)/ ./deploy/image/tarpipe
	$(call pack,etcd,$(ETCD_IMAGE))

# Needs Linux, Docker and Compose. KEYBEAT_TEST_SEED chooses the order of the faults.
test-cluster:
	go test -tags cluster -count 1 -timeout 20m -v -run InContainers ./deploy/test

# The manual's backup, restore and renewal. They restart every container many times, which is too slow for CI.
test-compose-procedures:
	go test -tags cluster -count 1 -timeout 20m -v -run InContainers/AsShipped ./deploy/test -procedures
