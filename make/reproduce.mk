.PHONY: reproduce reproduce-docs

# The papers' tables beside ours. PAPER=delgado, say, runs one.
reproduce:
	@go run ./internal/study/cmd/reproduce $(PAPER)

# The same, written into the page as well.
reproduce-docs:
	@go run ./internal/study/cmd/reproduce --page docs/reproduction.md $(PAPER)
