.PHONY: generate-kernel test-arm64 test-avx2 bench-peers bench-kernel bench-neon

generate: generate-kernel
# Needs llvm-mc, from the Debian package llvm.
generate-kernel:
	go -C pkg/kmeans/gen run . -out loops_amd64.s
	go -C pkg/kmeans/gen run ./arm64

# Needs qemu-user. The tests hold digests of results, so they show that arm64 gives the same bits.
test-arm64:
	GOARCH=arm64 go test -short -exec qemu-aarch64 ./pkg/kmeans

# Needs qemu-user. On a processor with AVX-512, a stray instruction of that set in the AVX2 kernel would go unseen.
test-avx2:
	GOARCH=amd64 go test -short -run 'SameBits|Bounds' -exec 'qemu-x86_64 -cpu max,-avx512f' ./pkg/kmeans

# Needs the reference data, python3-faiss and python3-sklearn.
bench-peers:
	@go run ./internal/study/cmd/bench-peers

# The rounds and the multiplications of a run. Needs the reference data.
bench-kernel:
	go test -run '^$$' -bench Work -benchtime 1x ./pkg/kmeans

# Estimates for arm64. Needs the reference data, qemu-user and llvm-19.
bench-neon:
	@go run ./internal/study/cmd/bench-neon
