.PHONY: reproduce reproduce-docs

# Prints the papers' tables beside ours. Set PAPER=delgado, for example, to run one paper.
reproduce:
	@go run ./internal/study/cmd/reproduce $(PAPER)

# Does the same, and writes each paper's main tables into docs/reproduction.md.
reproduce-docs:
	@go run ./internal/study/cmd/reproduce --page docs/reproduction.md $(PAPER)
