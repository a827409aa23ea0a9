.PHONY: models check-models network evidence

MODELS ?= pkg/classify/models
DS1 := $(addprefix $(KEYBEAT_DATA)/mitdb/,101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230)
DS1_CREDIT := DS1 of the MIT-BIH Arrhythmia Database (Moody and Mark; PhysioNet)
TRAIN := go run ./cmd/keybeat train --reference atr

# Rebuilds the embedded models of the published methods, to the same bytes. Needs the reference data.
models:
	@$(TRAIN) $(DS1) --suggest chazal --out $(MODELS)/chazal.json --credit "$(DS1_CREDIT), with its labels"
	@$(TRAIN) $(DS1) --suggest knn --out $(MODELS)/knn.json --credit "$(DS1_CREDIT), with its labels"

# Fails if those are not what the code and the data give.
check-models:
	@$(MAKE) --no-print-directory models MODELS=bin/models
	for model in chazal knn; do cmp bin/models/$$model.json pkg/classify/models/$$model.json || exit 1; done

# Rebuilds the embedded auto model, to the same bytes. Too slow for CI: see docs/models.md.
network:
	go run ./internal/study/cmd/train-network --out $(MODELS)/network.json

# Rebuilds the embedded models of rhythm, to the same bytes. Too slow for CI: see docs/models.md.
evidence:
	go run ./internal/study/cmd/train-evidence --out pkg/evidence/models ventricular atrial
