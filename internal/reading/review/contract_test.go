package review

import (
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

func TestContractJSON(t *testing.T) {
	contract.Check(t, "json/review.txt", contract.JSON(map[string]any{
		"/api/worklist":          worklist{},
		"/api/record":            description{},
		"/api/state":             state{},
		"/api/labels request":    []change{},
		"/api/questions":         []card{},
		"/api/cluster":           cluster{},
		"/api/strip":             strip{},
		"/api/overview":          overview{},
		"/api/edits request":     step{},
		"/api/edits":             receipt{},
		"/api/families":          []family{},
		"/api/beats":             []tile{},
		"/api/disclosure":        disclosure{},
		"/api/checklist":         []group{},
		"/api/signing":           signing{},
		"/api/signature request": signingForm{},
	}))
}
