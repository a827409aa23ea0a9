.PHONY: accuracy findings folds

# Prints the tables of docs/accuracy.md. Set PARTS=unseen, for example, to print one part.
PARTS ?= unseen held-out ingredients days
accuracy: $(if $(filter held-out ingredients,$(PARTS)),folds)
	@go run ./internal/study/cmd/accuracy --folds bin/folds $(PARTS)

# Prints the tables of docs/accuracy-findings.md. FINDINGS=findings leaves out the data that is for reporting only.
FINDINGS ?= findings unseen-findings
findings: $(if $(filter findings,$(FINDINGS)),folds)
	@go run ./internal/study/cmd/accuracy --folds bin/folds $(FINDINGS)

# Trains the models without each fold of the patients. They are kept until the embedded ones change.
folds: bin/folds/without-3.json bin/folds/atrial-without-3.json
bin/folds/without-3.json: pkg/classify/models/network.json
	go run ./internal/study/cmd/train-network --folds $(@D)
bin/folds/atrial-without-3.json: $(wildcard pkg/evidence/models/*.json)
	go run ./internal/study/cmd/train-evidence --folds $(@D) ventricular atrial
