# Each file in make/ holds the targets of one topic.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X github.com/keybeat/keybeat/internal/version.release=$(VERSION)
export CGO_ENABLED := 0

.PHONY: build install test generate clean

build:
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

install:
	go install -ldflags '$(LDFLAGS)' ./cmd/...

test:
	go test -timeout 15m ./...

# Topics add their generators as prerequisites.
generate:

clean:
	rm -rf bin dist demo

include $(wildcard make/*.mk)
