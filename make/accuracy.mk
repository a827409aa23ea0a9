.PHONY: accuracy adaptive-priors

# The tables of docs/accuracy.md, in about six CPU-minutes. PARTS=days, say, prints one.
PARTS ?= held-out ingredients days
accuracy:
	@go run ./internal/study/cmd/accuracy $(PARTS)

# Needs the reference data. Run it after any change to the adaptive features.
adaptive-priors:
	go run ./internal/study/cmd/accuracy priors
