.PHONY: bench bench-control bench-archive

# Needs Linux, two cores, the reference data, python3-faiss, python3-sklearn and 4 GB in the temporary folder.
bench: build
	go -C tools/servers build -o $(abspath bin)/ ./s3
	@go run ./internal/study/cmd/bench

# These two need Linux, and fail if a target is missed. The first also needs git's history.
bench-control: release-programs
	$(WITH_RELEASES) go test -run '^$$' -bench 'ControlPlane|Holding' -benchtime 1x -timeout 40m ./deploy/test

bench-archive:
	go test -run '^$$' -bench GrowingArchive -benchtime 1x -timeout 40m ./deploy/test
