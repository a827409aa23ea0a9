.PHONY: generate-kernel test-arm64 bench-peers

generate: generate-kernel
generate-kernel:
	go -C pkg/kmeans/gen run . -out loops_amd64.s
