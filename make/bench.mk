.PHONY: bench

# Needs Linux, two cores, the reference data, python3-faiss, python3-sklearn and 4 GB in the temporary folder.
bench: build
	@go run ./internal/study/cmd/bench
