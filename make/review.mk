.PHONY: typecheck bench-review pictures

# Needs tsc: Debian's node-typescript.
typecheck:
	tsc --project internal/reading/review/jsconfig.json

# Needs Chromium and the reference data.
bench-review:
	go test -run '^$$' -bench . -benchtime 1x ./internal/reading/review

# Takes the pictures of docs/tutorial.md again. Needs Chromium.
pictures:
	go test -count 1 -run TheTutorial ./internal/reading/review -pictures $(abspath docs/images)
