package cli

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/cluster.txt", contract.JSON(map[string]any{"keybeat status": jobView{}, "keybeat workers": []workerView{}}))
}
