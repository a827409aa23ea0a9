.PHONY: generate-commands

# Writes docs/commands.md from the three programs. 'make test' fails while it is stale.
generate: generate-commands
generate-commands:
	go test -count 1 -run TheCommandReferenceIsCurrent ./internal/manual -update
