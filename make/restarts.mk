.PHONY: test-restarts

# Longer runs of the tests of restarts in 'make test': the embedded etcd under load, and then
# 'keybeat run' and 'coordinator --data' as processes. Filling etcd's quota needs 5 GB in the
# temporary folder, and as much memory.
RESTARTS ?= 100
test-restarts:
	go test -count 1 -timeout 30m ./internal/cluster/etcd -restarts $$((6 * $(RESTARTS))) -fill-quota
	go test -count 1 -timeout 30m ./internal/endtoend -run Restarts -restarts $(RESTARTS)
