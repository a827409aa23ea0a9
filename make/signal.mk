.PHONY: generate-vec detector-model detector-accuracy test-signal-portable bench-signal

generate: generate-vec

generate-vec:
	go run -C internal/base/vec/gen . -pkg vec -out ../vec_amd64.s -stubs ../vec_asm.go
	go run -C internal/base/vec/gen . -avx512 -pkg vec -out ../avx512_amd64.s -stubs ../avx512_amd64.go
	go run -C internal/base/vec/gen ./neon -out ../vec_arm64.s

# Needs the reference data. Takes about three minutes of one core.
detector-model:
	go run ./internal/study/cmd/train-detector -out pkg/qrs/internal/detect/model.txt

# Prints the detector's table in docs/accuracy.md. Needs the reference data.
detector-accuracy:
	@go run ./internal/study/cmd/detector-accuracy

# Every package with a test that holds digests or stored results. 'make test-arm64' has K-means.
SAME_BITS = $(filter-out ./pkg/kmeans/,$(sort $(dir $(shell grep -rlE --include '*_test.go' '^func Test.*(SameBits|OfVersion1(Read|Suggest))' ./pkg ./internal))))

# The same bits without assembly and on arm64. Needs qemu-user.
test-signal-portable:
	go test -tags noasm ./internal/base/vec ./pkg/internal/neural ./pkg/internal/nearest ./pkg/qrs/internal/detect
	GOARCH=arm64 go test -exec qemu-aarch64 ./internal/base/vec
	GOARCH=arm64 go test -exec qemu-aarch64 -run 'SameBits|OfVersion1(Read|Suggest)' $(SAME_BITS)

bench-signal:
	KEYBEAT_REQUIRE_ALL=1 go test -run '^$$' -bench . -benchtime 1x -cpu 1 ./internal/study/detector
