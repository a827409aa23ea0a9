package reproduce

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/inmemory"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/score"
)

// kiranyazPatients is the paper's Tables 1 and 2, for the MIT-BIH Long-Term
// Database: the N, S, V and F beats found of those present, and the accuracy.
var kiranyazPatients = map[string]string{
	"14046": "105289/105405 1/1 9102/9765 73/95 99.31",
	"14134": "38548/38766 3/29 9711/9835 744/994 98.75",
	"14149": "144498/144534 0/0 243/264 0/0 99.96",
	"14157": "82698/83412 104/244 4334/4368 57/63 98.99",
	"14172": "57182/58315 401/1003 6526/6527 1/1 97.36",
	"14184": "77606/78096 13/39 22479/23383 11/11 98.60",
	"15814": "91129/91617 20/34 9706/9941 1601/1744 99.15",
	"Total": "596950/600145 542/1350 62101/64083 2487/2908 99.04",
}

// kiranyazClasses is the sensitivity, specificity and predictivity of N, S, V
// and F, from Table 2 of the paper of 2009.
var kiranyazClasses = [...]string{"99.47 96.49 99.60", "40.15 99.78 16.61", "96.89 99.38 99.46", "85.52 99.49 71.84"}

const (
	// The paper's expert labelled 5 to 15 minutes of beats in a day.
	longTermBudget = 300
	// kiranyazRepeats is how often the paper repeated its worst record.
	kiranyazRepeats = 10
)

// A kiranyazSet is some records of one database, and what the method made of them.
type kiranyazSet struct {
	name, database string
	names          []string
	budget         int

	records []train.Record
	scores  []score.Confusion
	labels  int
}

// Kiranyaz prints the tables of Kiranyaz et al. (2011) for the half-hour
// databases, and for the paper's own if its signals have been fetched.
func Kiranyaz(ctx context.Context, w io.Writer, dataDir string) error {
	budget := pipeline.Defaults().Budget
	longTerm := &kiranyazSet{name: "Long-term", database: "ltdb", names: strings.Fields("14046 14134 14149 14157 14172 14184 15814"), budget: longTermBudget}
	var sets []*kiranyazSet
	for _, set := range []*kiranyazSet{
		longTerm,
		{name: "DS1", database: "mitdb", names: split.DS1(), budget: budget},
		{name: "DS2", database: "mitdb", names: split.DS2(), budget: budget},
		{name: "svdb", database: "svdb", names: split.SVDB(), budget: budget},
	} {
		if _, err := os.Stat(filepath.Join(dataDir, set.database, set.names[0]+".dat")); err != nil {
			fmt.Fprintf(w, "%s: not run, as its signals are absent. `keybeat fetch %s \"$KEYBEAT_DATA/%[2]s\"` gets them.\n\n", set.name, set.database)
			continue
		}
		if err := set.run(ctx, dataDir); err != nil {
			return err
		}
		sets = append(sets, set)
	}
	if len(sets) == 0 {
		return fmt.Errorf("%s holds none of the databases: set KEYBEAT_DATA, or fetch them", dataDir)
	}
	if sets[0] == longTerm {
		longTerm.printPatients(w)
	}
	printSets(w, sets)
	return sets[0].printRepeats(ctx, w)
}

func (s *kiranyazSet) run(ctx context.Context, dataDir string) (err error) {
	if s.records, err = train.Reference(dataDir, s.database, s.names); err != nil {
		return err
	}
	for _, r := range s.records {
		c, asked, err := labelMasters(ctx, r, s.budget, pipeline.Defaults().Seed)
		if err != nil {
			return err
		}
		s.scores, s.labels = append(s.scores, c), s.labels+asked
	}
	return nil
}

// labelMasters runs the pipeline, gives each master its reference label, and
// scores what spreads from those. It also returns their number.
func labelMasters(ctx context.Context, r train.Record, budget int, seed uint64) (c score.Confusion, asked int, err error) {
	o := pipeline.Defaults()
	o.Method, o.Suggest, o.Budget, o.Seed = pipeline.Kiranyaz, pipeline.None, budget, seed
	signal, err := r.Open()
	if err != nil {
		return c, 0, err
	}
	defer signal.Close()
	rec := signal.Recording()
	analysis, err := inmemory.Analyse(ctx, signal, r.Timeline(rec), o, nil)
	if err != nil {
		return c, 0, fmt.Errorf("record %s: %w", r.Name, err)
	}
	var answers []labels.Answer
	for _, beat := range analysis.Masters {
		answers = append(answers, labels.Answer{Beat: beat, Label: r.Beats[beat].Label})
	}
	for beat, label := range pipeline.MethodOf(o).Model.New(analysis).Spread(answers).Labels {
		c.Add(r.Beats[beat].Label.Class(), label.Class())
	}
	return c, len(answers), nil
}

// found returns the cells of Tables 1 and 2.
func found(c score.Confusion) (cells []string) {
	for class := ecg.N; class <= ecg.F; class++ {
		cells = append(cells, fmt.Sprintf("%d/%d", c.Counts[class][class], c.Reference(class)))
	}
	return append(cells, c.Accuracy().String())
}

func (s *kiranyazSet) printPatients(w io.Writer) {
	var rows [][]string
	add := func(name string, c score.Confusion) {
		rows = append(rows, beside(name, found(c), kiranyazPatients[name]))
	}
	for i, r := range s.records {
		add(r.Name, s.scores[i])
	}
	add("Total", gross(s.scores))
	printTable(w, "Tables 1 and 2: beats found of those present, and accuracy in %, ours (paper)", strings.Fields("Patient N S V F Accuracy"), rows)
}

func printSets(w io.Writer, sets []*kiranyazSet) {
	const paper = "The paper, long-term"
	totals := [][]string{slices.Concat([]string{paper, "5 to 15 min"}, strings.Fields(kiranyazPatients["Total"]), []string{"0.35"})}
	header, classes := []string{"Class", paper}, make([][]string, len(kiranyazClasses))
	for i, published := range kiranyazClasses {
		classes[i] = []string{ecg.BeatClasses()[i].String(), strings.ReplaceAll(published, " ", " / ")}
	}
	for _, s := range sets {
		c := gross(s.scores)
		totals = append(totals, slices.Concat([]string{s.name, strconv.Itoa((s.labels + len(s.records)/2) / len(s.records))}, found(c), []string{c.CriticalError().String()}))
		header = append(header, s.name)
		for i := range classes {
			class := ecg.BeatClasses()[i]
			classes[i] = append(classes[i], fmt.Sprintf("%v / %v / %v", c.Sensitivity(class), c.Specificity(class), c.Predictivity(class)))
		}
	}
	printTable(w, "Tables 1 to 3 in total: beats found of those present, accuracy and critical error in %",
		strings.Split("Records,Labels per record,N,S,V,F,Accuracy,Critical error", ","), totals)
	printTable(w, "Table 4: sensitivity / specificity / predictivity, in %", header, classes)
}

// printRepeats runs the set's worst record with other seeds.
func (s *kiranyazSet) printRepeats(ctx context.Context, w io.Writer) error {
	worst, least := s.records[0], math.Inf(1)
	for i, c := range s.scores {
		if float64(c.Accuracy()) < least {
			worst, least = s.records[i], float64(c.Accuracy())
		}
	}
	var percents []float64
	for seed := range uint64(kiranyazRepeats) {
		c, _, err := labelMasters(ctx, worst, s.budget, 1+seed)
		if err != nil {
			return err
		}
		percents = append(percents, 100*float64(c.Accuracy()))
	}
	mean, deviation := stat.MeanStdDev(percents, nil)
	printTable(w, "Ten runs on the worst record, accuracy in %", strings.Fields("Record Accuracy Deviation"), [][]string{
		{"14172, the paper", "97.36", "0.3"},
		{worst.Name + ", " + s.name, fmt.Sprintf("%.2f", mean), fmt.Sprintf("%.2f", deviation)},
	})
	return nil
}
