package summary

import (
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// textColumns may hold text from outside.
var textColumns = []string{"record", "cause", "warnings", "signed_by"}

// columnNames lists the columns in the order in which they came. A new one goes last.
func columnNames() []string {
	columns := []string{"record", "status", "cause", "method", "masters", "label_source", "expert_labels", "errors_left", "warnings"}
	add := func(figures reflect.Type, then ...string) {
		for field := range figures.Fields() {
			columns = append(columns, field.Tag.Get("json"))
		}
		columns = append(columns, then...)
	}
	add(reflect.TypeFor[rhythm.Headline](), "families", "v_shapes", "findings", "priority", "unchecked_findings", "not_assessed", "review_status")
	add(reflect.TypeFor[artifact.EpisodeFigures]())
	add(reflect.TypeFor[artifact.MarkerFigures](), "signed_by", "signed_at", "changed_since_signed")
	return columns
}

// RowOf returns the row of a record that is done.
func RowOf(m artifact.Meta) Row {
	row := Row{
		"record": m.Record, "status": Done, "method": m.Options.Method, "masters": strconv.Itoa(m.Counts.Masters),
		"label_source": m.Labels.Source, "expert_labels": strconv.Itoa(m.Labels.Expert), "warnings": strings.Join(m.AllWarnings(), " | "),
		"findings": strings.Join(m.Findings, " "), "not_assessed": strings.Join(m.NotAssessed, " "), "review_status": m.ReviewStatus,
	}
	for column, value := range map[string]any{
		"errors_left": m.Labels.ErrorsLeft, "v_shapes": m.VShapes, "priority": m.Priority, "unchecked_findings": m.UncheckedFindings,
	} {
		row[column] = cell(reflect.ValueOf(value))
	}
	if s := m.Signature; s != nil {
		row["signed_by"], row["signed_at"], row["changed_since_signed"] = s.Who, s.Time.Format(time.RFC3339), strconv.FormatBool(s.ChangedSince)
	}
	if m.Counts.Families > 0 {
		row["families"] = strconv.Itoa(m.Counts.Families)
	}
	for _, figures := range reflect.ValueOf(m.Rhythm).Fields() {
		for field, value := range figures.Fields() {
			row[field.Tag.Get("json")] = cell(value)
		}
	}
	return row
}

// cell formats text, a number or a pointer to one; nil is an empty cell.
func cell(v reflect.Value) string {
	switch v = reflect.Indirect(v); {
	case !v.IsValid():
		return ""
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'f', -1, 64)
	}
	return v.String()
}
