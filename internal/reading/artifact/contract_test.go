package artifact

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/result.txt", contract.JSON(map[string]any{"result.json": Meta{}}))
}
