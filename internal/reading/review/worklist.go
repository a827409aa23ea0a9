package review

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

type worklist struct {
	Dir string `json:"dir"`
	// Only names the record if the folder is that of one.
	Only string     `json:"only"`
	Rows []workItem `json:"rows"`
}

// A workItem holds cells of summary.csv; an empty one is undefined.
type workItem struct {
	Record     string `json:"record"`
	Status     string `json:"status"`
	Note       string `json:"note"`
	Seconds    string `json:"seconds"`
	Beats      string `json:"beats"`
	VPercent   string `json:"vPercent"`
	SPercent   string `json:"sPercent"`
	Source     string `json:"source"`
	Labels     string `json:"labels"`
	Masters    string `json:"masters"`
	ErrorsLeft string `json:"errorsLeft"`
	// Priority orders the Findings.
	Priority string  `json:"priority"`
	Findings []found `json:"findings"`
	// Review is the review_status, or "changed" if the reading has changed since it was signed.
	Review       string `json:"review"`
	SignedBy     string `json:"signedBy"`
	Unchecked    string `json:"unchecked"`
	LongestPause string `json:"longestPause"`
	AFPercent    string `json:"afPercent"`
	// Unexamined is true if an earlier release analysed the record, and did not look for fibrillation.
	Unexamined bool `json:"unexamined"`
	// NoSignal is true of a record that is done but cannot be opened, since only its row or its tables were collected.
	NoSignal bool `json:"noSignal"`
}

// worklist takes the records from summary.csv, which is one file however many
// there are and alone knows of failures, and adds the folders that it lacks.
func (s *Server) worklist() (worklist, error) {
	c := s.records
	c.publish()
	rows := map[string]summary.Row{}
	table, _ := summary.Read(c.root) // without it, the folders tell
	for _, row := range table {
		rows[row["record"]] = row
	}
	names, err := c.names()
	if err != nil && len(rows) == 0 {
		return worklist{}, err
	}
	for _, name := range names {
		if rows[name] != nil {
			continue
		}
		if meta, err := artifact.ReadMeta(c.dir(name)); err != nil {
			rows[name] = summary.Row{"status": summary.Failed, "cause": err.Error()}
		} else {
			rows[name] = summary.RowOf(meta)
		}
	}

	list := worklist{Dir: c.root, Only: c.only, Rows: make([]workItem, 0, len(rows))}
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		row := rows[name]
		findings := []found{}
		for word := range strings.FieldsSeq(row["findings"]) {
			findings = append(findings, foundOf(finding.RuleOf(word)))
		}
		note := row["cause"] + row["warnings"]
		noSignal := row["status"] == summary.Done && stored.CheckSignal(c.dir(name)) != nil
		if noSignal {
			note = strings.TrimSuffix("Collected without the signal: collect it in full to open it | "+note, " | ")
		}
		list.Rows = append(list.Rows, workItem{
			Priority: row["priority"], Findings: findings, NoSignal: noSignal,
			Unexamined: row["status"] == summary.Done && (row["af_episodes"] == "" || slices.Contains(strings.Fields(row["not_assessed"]), string(finding.AF))),
			Review:     reviewOf(row), SignedBy: row["signed_by"], Unchecked: row["unchecked_findings"], LongestPause: row["longest_pause_s"], AFPercent: row["af_burden_pct"],
			Record: name, Status: row["status"], Note: note,
			Seconds: row["duration_s"], Beats: row["beats"], VPercent: row["v_burden_pct"], SPercent: row["s_burden_pct"],
			Source: row["label_source"], Labels: row["expert_labels"], Masters: row["masters"], ErrorsLeft: row["errors_left"],
		})
	}
	return list, nil
}

func reviewOf(row summary.Row) string {
	switch {
	case row["changed_since_signed"] == "true":
		return "changed"
	case row["review_status"] == "" && row["label_source"] == reading.Reviewed: // as an earlier release wrote it
		return reading.InProgress
	}
	return cmp.Or(row["review_status"], reading.Unreviewed)
}
