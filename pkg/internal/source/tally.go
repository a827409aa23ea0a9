package source

// A Tally counts the lines of a text file that have one flaw.
type Tally struct{ Count, FirstLine int }

// Add counts a line.
func (t *Tally) Add(line int) {
	if t.Count++; t.Count == 1 {
		t.FirstLine = line
	}
}

// Report adds one warning for all of the lines, if there are any.
func (t *Tally) Report(warnings *Warnings, flaw string) {
	if t.Count == 1 {
		warnings.Addf("line %d: %s", t.FirstLine, flaw)
	} else if t.Count > 1 {
		warnings.Addf("line %d and %d more: %s", t.FirstLine, t.Count-1, flaw)
	}
}
