.PHONY: accuracy folds

# The tables of docs/accuracy.md. PARTS=unseen, say, prints one part.
PARTS ?= unseen held-out ingredients days
accuracy: $(if $(filter held-out ingredients,$(PARTS)),folds)
	@go run ./internal/study/cmd/accuracy --folds bin/folds $(PARTS)

# The auto model, trained without each fold of the patients. They are kept until the embedded one changes.
folds: bin/folds/without-3.json
bin/folds/without-3.json: pkg/classify/models/network.json
	go run ./internal/study/cmd/train-network --folds $(@D)
