package evaluate

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/evaluate.txt", contract.JSON(map[string]any{"keybeat evaluate": reportJSON{}}))
}
