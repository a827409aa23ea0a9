package recording

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io/fs"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/join"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgtext"
)

// A piece is one recording of a joined record.
type piece struct {
	join.Piece
	fsys     fs.FS
	path     string
	options  Options
	format   *format
	channels []Channel
	// own has, for each channel of the record, its number in this piece or -1.
	own   []int
	place join.Place
	// idle is the reader of a text file while nobody reads it, so that its layout and clock are worked out once.
	idle atomic.Pointer[ecgtext.Reader]
}

// look reads what the start of the file tells.
func (p *piece) look() error {
	r, format, err := openFormat(p.fsys, p.path, p.options)
	if err != nil {
		return err
	}
	p.format, p.channels, p.Recording, p.Fitted = format, channelsOf(r), r.Recording(), format == text
	switch timed := r.(type) {
	case *ecgtext.Reader:
		r = lent{timed, p}
	case interface{ Origin() (float64, bool) }:
		p.Origin, p.HasOrigin = timed.Origin()
	}
	return r.Close()
}

// isScrapAt reports whether a piece that look refused has merely too few rows to
// give a rate, as the last one of a recorder may have. It is then read at hz.
func (p *piece) isScrapAt(ctx context.Context, hz float64) bool {
	p.options.Hz = hz
	if hz == 0 || p.look() != nil {
		return false
	}
	p.own = []int{0}
	return p.measure(ctx, p.own) == nil && float64(p.Samples) < hz
}

// channelKeys names channels so that "ECG II" and "ii" are the same, and two of one name are not.
func channelKeys(channels []Channel) []string {
	keys, seen := make([]string, len(channels)), map[string]int{}
	for i, c := range channels {
		bare := bareName(c.Name)
		keys[i] = fmt.Sprint(bare, " ", seen[bare])
		seen[bare]++
	}
	return keys
}

// match finds the record's channels among its own, in whatever order it has them.
func (p *piece) match(channels []Channel) {
	keys := channelKeys(p.channels)
	p.own = p.own[:0]
	for _, key := range channelKeys(channels) {
		p.own = append(p.own, slices.Index(keys, key))
	}
}

// likeliest returns the channels among which leads are picked first.
func (p *piece) likeliest() []int {
	byVerdict := map[verdict][]int{}
	for i, c := range p.channels {
		v := judge(c)
		if p.format.onlyECG {
			v = namedECG
		}
		byVerdict[v] = append(byVerdict[v], i)
	}
	if named := byVerdict[namedECG]; named != nil {
		return named
	}
	return byVerdict[maybeECG]
}

// candidates returns their keys, sorted.
func (p *piece) candidates() (names []string) {
	keys := channelKeys(p.channels)
	for _, c := range p.likeliest() {
		names = append(names, keys[c])
	}
	slices.Sort(names)
	return names
}

func (p *piece) otherLeads(first *piece) error {
	return fmt.Errorf("%s has %s, and %s has %s; the pieces of a record need the same leads, so choose those that they share with --lead, or put them into different folders",
		p.Name, p.describeLeads(), first.Name, first.describeLeads())
}

func (p *piece) describeLeads() string {
	var names []string
	for _, c := range p.likeliest() {
		unit := p.channels[c].Unit
		if !p.channels[c].Calibrated {
			unit = "uncalibrated"
		}
		names = append(names, fmt.Sprintf("%s (%s)", p.channels[c].Name, unit))
	}
	if len(names) == 0 {
		return "no ECG lead"
	}
	return strings.Join(names, ", ")
}

// open returns a reader of some of the record's channels.
func (p *piece) open(channels []int) (channelReader, error) {
	own := make([]int, len(channels))
	for i, c := range channels {
		if own[i] = p.own[c]; own[i] < 0 {
			return nil, fmt.Errorf("%s lacks channel %d of the first piece; choose the leads that the pieces share with --lead", p.Name, c)
		}
	}
	r, err := p.reader()
	if err != nil {
		return nil, err
	}
	if err := r.Select(own); err != nil {
		_ = r.Close() // nothing was written
		return nil, filename.About(p.path, err)
	}
	return r, nil
}

// measure finds the rate, the length and the opening of the leads, and the stamps of a text file.
func (p *piece) measure(ctx context.Context, leads []int) error {
	r, err := p.open(leads)
	if err != nil {
		return err
	}
	defer r.Close()
	p.Recording = r.Recording()
	stated, block := p.Samples > 0, ecg.NewBuffer(len(leads), blockSamples)
	edge := int(join.EdgeSeconds * p.Hz)
	for first := true; ctx.Err() == nil; first = false {
		n, err := readFull(r, block)
		if err != nil {
			return filename.About(p.path, err)
		}
		if first {
			p.Opening = opening(block[0][:n], p.Hz)
		}
		if stated {
			break
		}
		if first && p.Fitted {
			p.Head, p.Tail = slices.Clone(block[0][:min(n, edge)]), nil
		}
		if p.Fitted {
			tail := slices.Concat(p.Tail, block[0][max(0, n-edge):n])
			p.Tail = tail[max(0, len(tail)-edge):]
		}
		if p.Samples += int64(n); n < blockSamples {
			break
		}
	}
	if table, ok := r.(lent); ok {
		p.Placing = table.Placing()
	}
	return ctx.Err()
}

// opening is join.Piece.Opening.
func opening(samples []float32, hz float64) uint64 {
	const length = 512
	if live, _ := shape(samples[:min(length, len(samples))], hz); !live || len(samples) < length {
		return 0
	}
	h := fnv.New64a()
	_ = binary.Write(h, binary.LittleEndian, samples[:length]) // a hash does not fail
	return h.Sum64()
}
