package archive

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/skipped.txt", contract.JSON(map[string]any{"keybeat info --skipped": []Skipped{}}))
}
