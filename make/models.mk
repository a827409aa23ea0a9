.PHONY: models check-models cross-validate

MODELS ?= pkg/classify/models
DS1 := $(addprefix $(KEYBEAT_DATA)/mitdb/,101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230)
SVDB := $(addprefix $(KEYBEAT_DATA)/svdb/,800 804 808 812 823 827 841 845 849 853 857 861 865 869 873 877 881 885 889 893)
DS1_CREDIT := DS1 of the MIT-BIH Arrhythmia Database (Moody and Mark; PhysioNet)
SVDB_CREDIT := 20 records of the MIT-BIH Supraventricular Arrhythmia Database (Greenwald; PhysioNet)
TRAIN := go run ./cmd/keybeat train --reference atr

# Rebuilds the embedded models, to the same bytes. Needs the reference data.
models:
	@$(TRAIN) $(DS1) $(SVDB) --suggest auto --out $(MODELS)/auto.json --credit "$(DS1_CREDIT) and $(SVDB_CREDIT), with their labels"
	@$(TRAIN) $(DS1) --suggest chazal --out $(MODELS)/chazal.json --credit "$(DS1_CREDIT), with its labels"
	@$(TRAIN) $(DS1) --suggest knn --out $(MODELS)/knn.json --credit "$(DS1_CREDIT), with its labels"

# Fails if the embedded models are not what the code and the data give.
check-models:
	@$(MAKE) --no-print-directory models MODELS=bin/models
	diff -rq bin/models pkg/classify/models

# The auto model on those of its records that it has not seen.
cross-validate:
	@$(TRAIN) $(DS1) $(SVDB) --folds 6
