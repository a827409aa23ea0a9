.PHONY: generate-proto

generate: generate-proto
generate-proto:
	go -C tools/protogen run . ../../proto
