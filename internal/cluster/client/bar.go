package client

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const barSteps = 1000

// A Bar shows progress on a terminal. Anywhere else it is nil, and does nothing.
type Bar struct {
	terminal *os.File
	bar      *progressbar.ProgressBar
}

// NewBar returns a bar that draws on w, which may be nil.
func NewBar(w io.Writer) *Bar {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	// One step is never taken: a bar that fills stops drawing.
	return &Bar{f, progressbar.NewOptions(barSteps+1, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(24),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
		progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionThrottle(50*time.Millisecond))}
}

// Show draws the bar with a fraction from 0 to 1.
func (b *Bar) Show(fraction float64, text string) {
	if b != nil {
		_ = b.bar.Set(int(fraction * barSteps)) // a terminal that fails is no reason to stop
		b.bar.Describe(text)
	}
}

// Clear takes the bar off the screen.
func (b *Bar) Clear() {
	if b == nil {
		return
	}
	_ = b.bar.Clear() // as in Show
	// The terminal may have echoed a ^C beyond the bar's end.
	if width, _, err := term.GetSize(int(b.terminal.Fd())); err == nil && width > 0 {
		fmt.Fprintf(b.terminal, "\r%*s\r", width-1, "")
	}
}

// Brief describes a job's progress in a few words.
func Brief(job *pb.Job) string {
	text := fmt.Sprintf("%d of %d records done", job.Records.Done, job.Records.Total)
	if job.Records.Failed > 0 {
		text += fmt.Sprintf(", %d failed", job.Records.Failed)
	}
	if job.SecondsLeft != nil && !job.State.Ended() && job.WaitingFor == "" {
		text += fmt.Sprintf(", %v left", time.Duration(job.GetSecondsLeft()+1)*time.Second)
	}
	if job.WaitingFor != "" {
		text += ", waiting"
	}
	return text
}
