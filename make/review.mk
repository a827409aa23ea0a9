.PHONY: typecheck bench-review

# Needs tsc: Debian's node-typescript.
typecheck:
	tsc --project internal/reading/review/jsconfig.json

# Needs Chromium and the reference data.
bench-review:
	go test -run '^$$' -bench . -benchtime 1x ./internal/reading/review
