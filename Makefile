# The targets of other topics, such as benchmarks and generators, are in make/.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X github.com/keybeat/keybeat/internal/version.release=$(VERSION)
export CGO_ENABLED := 0
# The public recordings that some tests and all benchmarks read: see docs/development.md.
KEYBEAT_DATA ?= $(abspath ../shared/data)
export KEYBEAT_DATA
# Property tests are seeded; another seed explores other cases.
export RAPID_SEED ?= 1

.PHONY: build install demo test test-race training-data lint fuzz generate check-generated clean

build:
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

install:
	go install -ldflags '$(LDFLAGS)' ./cmd/...

demo:
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/keybeat
	bin/keybeat demo --out demo

test:
	go test -timeout 15m ./...

# The packages in which goroutines share state, and the commands that drive them. Needs a C compiler.
SHARED_STATE := ./internal/cluster/... ./internal/reading/... ./internal/analysis/pipeline ./internal/analysis/trace ./internal/cli \
	./internal/study/fetch ./internal/base/parallel ./pkg/internal/nearest ./pkg/labels/...
test-race:
	CGO_ENABLED=1 go test -race -timeout 15m $(SHARED_STATE)

# Makes links to the reference data, except what is for reporting only. CI sees nothing else.
training-data:
	rm -rf bin/training-data
	go run ./internal/study/cmd/training-data bin/training-data

bin/golangci-lint: tools/lint/go.mod
	go -C tools/lint build -o $(abspath $@) github.com/golangci/golangci-lint/v2/cmd/golangci-lint

# Lints every module that has code; tools/lint only pins a version.
lint: bin/golangci-lint
	@set -e; for module in $(filter-out tools/lint/,$(dir $(shell git ls-files '*go.mod'))); do \
		echo "golangci-lint $$module"; (cd $$module && $(abspath $<) run --config $(abspath .golangci.yml) ./...); \
	done

# Runs every fuzz target in turn. 'make test' runs only their seeds.
FUZZTIME ?= 10s
fuzz:
	@set -e; git grep -o '^func Fuzz[A-Za-z0-9]*' -- '*_test.go' | while IFS=': ' read -r file _ target; do \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) ./$${file%/*}; \
	done

# Each topic adds its generator as a prerequisite.
generate:

check-generated: generate
	git diff --exit-code --stat -- '*.s' '*.pb.go' '*_amd64.go'

clean:
	rm -rf bin dist

include $(wildcard make/*.mk)
