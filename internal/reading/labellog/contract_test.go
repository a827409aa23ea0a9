package labellog

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/log.txt", contract.JSON(map[string]any{"labels.jsonl": line{}}))
}
