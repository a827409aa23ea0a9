.PHONY: generate-kernel test-arm64 bench-peers

generate: generate-kernel
generate-kernel:
	go -C pkg/kmeans/gen run . -out loops_amd64.s

# Needs qemu-user. The tests hold digests of results, so they show that arm64 gives the same bits.
test-arm64:
	GOARCH=arm64 go test -short -exec qemu-aarch64 ./pkg/kmeans

# Needs the reference data, python3-faiss and python3-sklearn.
bench-peers:
	@go run ./internal/cmd/bench-peers
