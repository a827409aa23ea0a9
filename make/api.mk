.PHONY: check-api record-api check-fma

# 'make test' holds the code to the records in api/. This is the rest.
check-api: check-fma
	go -C tools/api test ./...

# Adds what is new to the records. One that the code breaks is left as it is.
record-api:
	KEYBEAT_RECORD_API=1 go test -count 1 -run '^TestContract' ./internal/contract \
		$(sort $(dir $(shell grep -rl --include '*_test.go' 'contract\.Check' ./cmd ./internal ./pkg)))

# No package may have a fused multiply-add, except these, on which no result depends.
# The progress of a job.
FMA_EXEMPT += internal/cluster/queue
# The drawings in the report.
FMA_EXEMPT += internal/reading/report
# Studies of the published methods.
FMA_EXEMPT += internal/study/reproduce
# A tolerance in tests.
FMA_EXEMPT += internal/study/recordtest
# The synthetic noise that the detector is trained on. Its weights are embedded, and reproducible on amd64 only.
FMA_EXEMPT += internal/study/cmd/train-detector

check-fma:
	go -C tools/api run ./fma ../.. $(FMA_EXEMPT)
