.PHONY: compare-release

RELEASE ?= 4c4ce16

# Builds a release from git's history, and compares its tables with today's on all
# of mitdb, before and after 50 labels. Needs the reference data. Once a model has
# been replaced, only COMPARE=--stored-only can pass.
compare-release: build
	rm -rf bin/release && mkdir bin/release
	git archive $(RELEASE) | tar -x -C bin/release
	go -C bin/release build -buildvcs=false -o ../keybeat-$(RELEASE) ./cmd/keybeat
	rm -r bin/release
	go run ./internal/study/cmd/compare-release $(COMPARE) bin/keybeat-$(RELEASE) bin/keybeat
