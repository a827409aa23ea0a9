.PHONY: generate-vec detector-model bench-signal

generate: generate-vec

generate-vec:
	go run -C pkg/internal/vec/gen . -pkg vec -out ../vec_amd64.s -stubs ../vec_amd64.go
