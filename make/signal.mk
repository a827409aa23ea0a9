.PHONY: generate-vec detector-model bench-signal

generate: generate-vec

generate-vec:
	go run -C pkg/internal/vec/gen . -pkg vec -out ../vec_amd64.s -stubs ../vec_amd64.go

# Needs the reference data. Takes about a minute.
detector-model:
	go run ./pkg/qrs/internal/train -out pkg/qrs/internal/detect/model.txt

bench-signal:
	go test -run '^$$' -bench . -cpu 1 ./pkg/dsp ./pkg/qrs
