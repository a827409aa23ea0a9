package local

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/version"
)

// A plan says which records a run has to do, from two things in the output's
// private folder. Either may be lost at no cost but time.
//
// The ledger has a line for each result installed: the fingerprint of what it
// was made from, and its digest. The work folder holds etcd, the store and the
// manifest of a job that has not ended.
type plan struct {
	ledger, work string
	ledgerLines  int
	fingerprints map[string]string // by record name
	finished     map[string]bool
	unfinished   []archive.Local
	// job is the unfinished records; or, if resumed, all those of the earlier job.
	job     []archive.Local
	resumed bool
	// killed says that the last process to work on the job did not stop in order.
	killed bool
}

// A manifest describes the job in the work folder.
type manifest struct {
	Fingerprints []string `json:"fingerprints"`
	// LedgerLines is the length of the ledger when the job began.
	LedgerLines int `json:"ledger_lines"`
}

func newPlan(c Config, out *client.Output) (*plan, error) {
	p := &plan{
		ledger: filepath.Join(out.Private, "finished.v1"), work: filepath.Join(out.Private, "work"),
		fingerprints: map[string]string{}, finished: map[string]bool{},
	}
	text, err := os.ReadFile(p.ledger)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	digests, lineOf := map[string]string{}, map[string]int{}
	for line := range strings.Lines(string(text)) {
		p.ledgerLines++
		fingerprint, digest, _ := strings.Cut(strings.TrimSpace(line), " ")
		digests[fingerprint], lineOf[fingerprint] = digest, p.ledgerLines
	}

	options, err := json.Marshal(c.Options)
	if err != nil {
		return nil, err
	}
	shared := fmt.Sprintf("%s %d %s %x", version.Build(), task.Protocol, options, sha256.Sum256(c.Model))
	for _, record := range c.Records {
		f := fingerprint(shared, record)
		p.fingerprints[record.Name] = f
		if digests[f] != "" && result.Installed(filepath.Join(c.Out, filepath.FromSlash(record.Name)), digests[f]) {
			p.finished[record.Name] = true
		} else {
			p.unfinished = append(p.unfinished, record)
		}
	}
	if len(p.unfinished) == 0 || p.resume(c.Records, lineOf) {
		return p, nil
	}
	return p, p.begin()
}

// resume takes up the earlier job, if it is what remains to be done.
func (p *plan) resume(records []archive.Local, lineOf map[string]int) bool {
	var m manifest
	if text, err := os.ReadFile(p.manifest()); err != nil || json.Unmarshal(text, &m) != nil {
		return false
	}
	inJob := map[string]bool{}
	for _, f := range m.Fingerprints {
		inJob[f] = true
	}
	for _, record := range p.unfinished {
		// A result that the job delivered, and that has gone since, is no longer in its store.
		if f := p.fingerprints[record.Name]; !inJob[f] || lineOf[f] > m.LedgerLines {
			return false
		}
	}
	p.job = slices.DeleteFunc(slices.Clone(records), func(r archive.Local) bool { return !inJob[p.fingerprints[r.Name]] })
	p.resumed = slices.Equal(p.jobFingerprints(), m.Fingerprints)
	return p.resumed
}

// begin replaces any earlier job by one of the unfinished records.
func (p *plan) begin() error {
	p.job, p.resumed = p.unfinished, false
	text, err := json.Marshal(manifest{p.jobFingerprints(), p.ledgerLines})
	if err != nil {
		return err
	}
	if err := p.discardWork(); err != nil {
		return err
	}
	if err := os.Mkdir(p.work, 0o777); err != nil {
		return err
	}
	return os.WriteFile(p.manifest(), text, 0o666)
}

func (p *plan) manifest() string { return filepath.Join(p.work, "manifest.v1.json") }

func (p *plan) jobFingerprints() []string {
	all := make([]string, len(p.job))
	for i, record := range p.job {
		all[i] = p.fingerprints[record.Name]
	}
	return all
}

// discardWork removes the manifest first, so that half a folder is never resumed.
func (p *plan) discardWork() error {
	return errors.Join(os.RemoveAll(p.manifest()), os.RemoveAll(p.work))
}

// unlessItCrashes hides the manifest while open runs. Damaged state can make
// etcd end the process, and the next run must then not try it again.
func (p *plan) unlessItCrashes(open func() error) error {
	hidden := p.manifest() + ".opening"
	if err := os.Rename(p.manifest(), hidden); err != nil {
		return err
	}
	return errors.Join(open(), os.Rename(hidden, p.manifest()))
}

func (p *plan) noteFinished(record, digest string) error {
	if p.finished[record] {
		return nil
	}
	f, err := os.OpenFile(p.ledger, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(f, p.fingerprints[record], digest)
	return errors.Join(err, f.Close())
}

// fingerprint changes with anything that a record's result depends on. As make
// does, it trusts a file whose size and time are the same.
func fingerprint(shared string, record archive.Local) string {
	dir, _ := filepath.Abs(record.Dir) // without a working folder the record cannot be read either
	h := sha256.New()
	fmt.Fprintf(h, "%s %q %q %q\n", shared, dir, record.Name, record.Path)
	for _, name := range record.Files {
		fmt.Fprintf(h, "%q %s\n", name, stamp(filepath.Join(dir, filepath.FromSlash(name))))
	}
	for _, piece := range record.Pieces {
		fmt.Fprintf(h, "%q\n", piece)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

func stamp(file string) string {
	info, err := os.Stat(file)
	if err != nil {
		return "unreadable"
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}
