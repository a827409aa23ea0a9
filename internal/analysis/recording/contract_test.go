package recording

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/info.txt", contract.JSON(map[string]any{"keybeat info": []Survey{}}))
}
