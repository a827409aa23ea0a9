package ecgtext_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	epochMs = 1717165800000 // 14:30:00 on 31 May 2024
	clockHz = 250
)

// long does not repeat itself, as a recording does not.
var long = rt.Microvolts(600, clockHz)[0]

func millis(seconds float64) string {
	return fmt.Sprint(epochMs + int64(math.Floor(seconds*1000+1e-6)))
}

func wall(layout string, seconds float64) string {
	return time.UnixMilli(epochMs).UTC().Add(time.Duration(math.Round(seconds*1e6)) * time.Microsecond).Format(layout)
}

// from returns amount from second at on.
func from(s, at, amount float64) float64 {
	if s < at {
		return 0
	}
	return amount
}

// packed is when the packet of 25 rows with the sample at s is complete.
func packed(s float64) float64 { return math.Floor(s*10+1e-6)/10 + 0.1 }

// A clockCase is a table of 40 s, unless it says otherwise, that holds every sample in order.
type clockCase struct {
	head    string
	seconds float64
	times   func(i int, s float64) string
	given   float64
	// gap is how many samples are missing after the first 20 s.
	gap            int
	start, warning string
}

func (c clockCase) check(t *testing.T) {
	rows := int(cmp.Or(c.seconds, 40) * clockHz)
	r, err := open(rt.Table(cmp.Or(c.head, "time,ecg (uV)\n"), rows, func(i int) string {
		return fmt.Sprint(c.times(i, float64(i)/clockHz), ",", long[i])
	}), c.given)
	if err != nil {
		t.Fatal(err)
	}
	if _, start := describe(r.Recording()); math.Abs(r.Recording().Hz/clockHz-1) > 1e-3 || c.start != "" && start != c.start {
		t.Fatalf("%v Hz from %s", r.Recording().Hz, start)
	}
	got, err := ecg.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	rt.Says(t, c.warning, r.Warnings()...)
	rt.Equal(t, got, [][]int{slices.Concat(long[:20*clockHz], slices.Repeat([]int{rt.Missing}, c.gap), long[20*clockHz:rows])})
}

func checkAll(t *testing.T, cases map[string]clockCase) {
	for name, c := range cases {
		t.Run(name, c.check)
	}
}

func TestLateStampsLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	delays := make([]float64, 6001)
	for i := range delays {
		delays[i] = 0.01 * random.ExpFloat64()
	}
	arrival := func(i int, s float64) float64 { return packed(s) + min(0.09, delays[i/25]) + float64(i%25)*5e-5 }
	stalled := func(s, at, length, speed float64) float64 { return max(s, from(s, at, at+length+(s-at)/speed)) }
	checkAll(t, map[string]clockCase{
		"bursts":                          {times: func(i int, s float64) string { return millis(arrival(i, s)) }},
		"bursts with a rate":              {given: 250, times: func(i int, s float64) string { return millis(arrival(i, s)) }},
		"bursts and a loss":               {gap: 50, warning: "line 5002: the time jumps ahead", times: func(i int, s float64) string { return millis(arrival(i, s) + from(s, 20, 0.2)) }},
		"slow unpacking":                  {times: func(i int, s float64) string { return millis(packed(s) + float64(i%25)*1e-3) }},
		"a slow link":                     {given: 250, times: func(i int, s float64) string { return millis(packed(s) + float64(i%25)*3e-3) }},
		"a coarse timer":                  {times: func(_ int, s float64) string { return millis(math.Ceil(s*64) / 64) }},
		"connection intervals":            {times: func(i int, _ float64) string { return millis(math.Ceil(float64(i/8*8)/clockHz/0.015) * 0.015) }},
		"jitter both ways":                {times: func(_ int, s float64) string { return millis(s + 0.005*random.NormFloat64()) }},
		"bursts in seconds":               {times: func(i int, _ float64) string { return wall("15:04:05", float64(i/73*73)/clockHz) }, seconds: 400},
		"a stall":                         {times: func(_ int, s float64) string { return millis(stalled(s, 10, 3, 100)) }},
		"a slow recovery":                 {times: func(_ int, s float64) string { return millis(stalled(s, 10, 2, 1.2)) }},
		"a stall of minutes":              {seconds: 400, times: func(i int, s float64) string { return millis(max(arrival(i, s), from(s, 60, 200+s/500))) }},
		"a stall at the end":              {times: func(_ int, s float64) string { return millis(stalled(s, 38, 3, 100)) }},
		"a stall after the rate is known": {seconds: 600, times: func(_ int, s float64) string { return millis(stalled(s, 550, 20, 100)) }},
		"late for a while": {times: func(_ int, s float64) string {
			return millis(max(s+from(s, 10, 0.5)-from(s, 13, 0.5), from(s, 13, 13.5)))
		}},
		"a backlog at the start": {times: func(_ int, s float64) string { return millis(max(s, 4+s/100)) }},
		"stamps that stick":      {warning: "the time stands still", times: func(_ int, s float64) string { return millis(s - from(s, 10, s-10) + from(s, 13, s-10)) }},
		"repeated stamps":        {times: func(i int, _ float64) string { return millis(float64(i-min(1, max(0, i%97-95))) / clockHz) }},
		"an empty stamp":         {times: func(i int, s float64) string { return map[bool]string{true: millis(s)}[i%1000 != 999] }},
	})
}

func TestWrongStampsAreIgnored(t *testing.T) {
	const start = "2024-05-31 14:30:00"
	one := func(first, last int, wrong string, right func(float64) string) func(int, float64) string {
		return func(i int, s float64) string {
			if i >= first && i <= last {
				return wrong
			}
			return right(s)
		}
	}
	iso := func(s float64) string { return wall("2006-01-02T15:04:05.000", s) }
	clock := func(s float64) string { return wall("15:04:05.000", s) }
	burst := func(s float64) string { return millis(packed(s) + (s+0.1-packed(s))/10) }
	checkAll(t, map[string]clockCase{
		"zero":             {times: one(3000, 3000, "0", millis), start: start, warning: "line 3002: a time does not fit"},
		"far ahead":        {times: one(3000, 3000, millis(12000), millis), warning: "line 3002: a time does not fit"},
		"a little ahead":   {times: one(3000, 3000, millis(12.1), millis), warning: "line 3002: a time does not fit"},
		"a little behind":  {times: one(3000, 3000, millis(11.9), millis), warning: "line 3002: a time does not fit"},
		"cut short":        {times: one(3000, 3000, "17171658", millis), warning: "line 3002: a time does not fit"},
		"a whole packet":   {times: one(3000, 3072, "0", millis), warning: "line 3002: a time does not fit"},
		"first is zero":    {times: one(0, 0, "0", millis), start: start, warning: "line 2: a time does not fit"},
		"first is ahead":   {times: one(0, 0, millis(500), millis), start: start, warning: "line 2: a time does not fit"},
		"second is zero":   {times: one(1, 1, "0", millis), start: start, warning: "line 3: a time does not fit"},
		"first packet":     {times: one(0, 72, "0", millis), start: start, warning: "line 2: a time does not fit"},
		"first date":       {times: one(0, 0, "1970-01-01T00:00:00.000", iso), start: start, warning: "line 2: a time does not fit"},
		"a date":           {times: one(3000, 3000, "1970-01-01T00:00:00.000", iso), start: start, warning: "line 3002: a time does not fit"},
		"a date cut short": {times: one(3000, 3000, "2024-05-31T14:3", iso), warning: "line 3002: a time does not fit"},
		"a garbled date":   {times: one(3000, 3000, "2024-05-", iso)},
		"a date alone":     {times: one(3000, 3000, "2024-05-31", iso), warning: "line 3002: a time does not fit"},
		"past the end":     {times: one(9810, 9810, millis(44.3), burst), warning: "line 9812: a time does not fit"},
		"into a gap":       {gap: 10 * clockHz, times: one(4810, 4810, millis(24.3), func(s float64) string { return burst(s + from(s, 20, 10)) }), warning: "line 4812: a time does not fit"},
		"midnight":         {times: one(3000, 3000, "00:00:00.000", clock), start: "14:30:00", warning: "line 3002: a time does not fit"},
		"last is ahead":    {times: one(9999, 9999, millis(1e8), millis), warning: "line 10001: a time does not fit"},
		"last is zero":     {times: one(9999, 9999, "0", millis), warning: "line 10001: a time does not fit"},
		"in a burst":       {times: one(3010, 3010, "0", func(s float64) string { return millis(packed(s)) }), warning: "line 3012: a time does not fit"},
		"late in the file": {seconds: 600, times: one(140000, 140000, "0", millis), warning: "line 140002: a time does not fit"},
		"many": {warning: "and 19 more: a time does not fit", times: func(i int, s float64) string {
			return map[bool]string{true: "0", false: millis(s)}[i%500 == 250]
		}},
		"milliseconds without zeros": {warning: "a time does not fit", times: func(i int, s float64) string {
			return fmt.Sprint(wall("15:04:05.", s), i%clockHz*4)
		}},
	})
}

func TestClocksThatAreSet(t *testing.T) {
	const (
		polar   = "Phone timestamp,sensor timestamp [ns],timestamp [ms],ecg [uV]\n"
		elapsed = "date and time,elapsed (s),ecg (uV)\n"
		iso     = "2006-01-02T15:04:05.000"
	)
	// two has the phone's clock and the sensor's jump after 20 s.
	two := func(phone, sensor float64, bursts bool) func(int, float64) string {
		return func(_ int, s float64) string {
			received, taken := s+from(s, 20, phone), s+from(s, 20, sensor)
			if bursts {
				received = packed(received)
			}
			return fmt.Sprintf("%s,%d,%.3f", wall(iso, received), 599619600e9+int64(math.Round(taken*1e6))*1000, taken*1000)
		}
	}
	counted := func(jump float64) func(int, float64) string {
		return func(_ int, s float64) string {
			return fmt.Sprintf("%s,%.3f", wall(iso, packed(s+from(s, 20, jump))), s)
		}
	}
	local := func(at, jump float64) func(int, float64) string {
		return func(_ int, s float64) string { return wall(iso, at-20+s+from(s, 20, jump)) }
	}
	checkAll(t, map[string]clockCase{
		"both show a gap":             {head: polar, times: two(60, 60, true), gap: 60 * clockHz, warning: "jumps ahead"},
		"the sensor restarts":         {head: polar, times: two(600, -3600, false), gap: 600 * clockHz, warning: "the other time column is followed"},
		"the sensor stood still":      {head: polar, times: two(600, 3, false), gap: 600 * clockHz, warning: "the other time column is followed"},
		"the sensor is set by years":  {head: polar, times: two(0, 1.7e8, true), warning: "line 5002: one clock restarts or is set"},
		"the sensor is set a little":  {head: polar, times: two(0, 30, true), warning: "line 5002: one clock restarts or is set"},
		"the sensor is set back":      {head: polar, times: two(0, -30, true), warning: "line 5002: one clock restarts or is set"},
		"the phone is set":            {head: polar, times: two(45, 0, true)},
		"the phone is set back":       {head: polar, times: two(-45, 0, true)},
		"the phone changes zone":      {head: polar, times: two(7210, 10, true), gap: 10 * clockHz, warning: "jumps ahead"},
		"a counted time hides no gap": {head: elapsed, times: counted(10), gap: 10 * clockHz, warning: "jumps ahead"},
		"a counted time and a zone":   {head: elapsed, times: counted(-7200), warning: "one clock restarts or is set"},
		"one clock is set by years":   {times: func(_ int, s float64) string { return millis(s + from(s, 20, 1e8)) }, gap: clockHz, warning: "as when a clock is set"},
		"one clock is corrected":      {times: func(_ int, s float64) string { return millis(s - from(s, 20, 0.3)) }, warning: "read as they stand"},
		"summer time starts":          {times: local(11.5*3600, 3600), warning: "line 5002: the clock goes ahead one hour, as when summer time starts"},
		"summer time ends":            {times: local(12.5*3600, -3600), warning: "as when summer time ends"},
		"a gap of an hour":            {times: local(100, 3600), gap: 3600 * clockHz, warning: "jumps ahead"},
	})
}

func TestAStatedRateOverrulesSenselessStamps(t *testing.T) {
	var random *rand.Rand
	var walk float64
	for name, times := range map[string]func(i int, s float64) string{
		"all the same": func(int, float64) string { return "1.71717E+12" },
		"one step":     func(_ int, s float64) string { return fmt.Sprintf("%.5E", 1.717164985e12+s*1000) },
		"at random":    func(int, float64) string { return millis(100 * random.Float64()) },
		"a download":   func(int, float64) string { walk += 5e-4 * random.ExpFloat64(); return millis(walk) },
		"a fast dump":  func(i int, _ float64) string { return millis(float64(i) / 9000) },
		"a wandering speed": func(i int, _ float64) string {
			walk += (1.5 + math.Sin(float64(i)/900)) * 0.003 * random.ExpFloat64()
			return millis(walk)
		},
		"restarts in each packet": func(i int, _ float64) string { return millis(float64(i/400%3) + float64(i%400)*0.011) },
	} {
		for how, c := range map[string]struct {
			head  string
			given float64
		}{"--fs": {"", clockHz}, "metadata": {"fs=250\n", 0}} {
			t.Run(name+", "+how, func(t *testing.T) {
				const rows = 40 * clockHz
				random, walk = rand.New(rand.NewPCG(5, 6)), 0
				r, err := open(rt.Table(c.head+"time,ecg (uV)\n", rows, func(i int) string { return fmt.Sprint(times(i, float64(i)/clockHz), ",", long[i]) }), c.given)
				if err != nil {
					t.Fatal(err)
				} else if hz := r.Recording().Hz; hz != clockHz {
					t.Fatalf("%v Hz", hz)
				}
				rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{long[:rows]})
				rt.Says(t, "ignored", r.Warnings()...)
			})
		}
	}
}

func TestPacketsRepeatedOrSwapped(t *testing.T) {
	const size, packets = 73, 130
	for name, c := range map[string]struct {
		change  func(order []int) []int
		warning string
	}{
		"twice":           {func(o []int) []int { return slices.Insert(o, 21, 20) }, "line 1535: rows repeat"},
		"three times":     {func(o []int) []int { return slices.Insert(o, 21, 20, 20) }, "rows repeat"},
		"again later":     {func(o []int) []int { return slices.Insert(o, 25, 20) }, "rows repeat"},
		"several again":   {func(o []int) []int { return slices.Insert(o, 25, 22, 23, 24) }, "rows repeat"},
		"the first again": {func(o []int) []int { return slices.Insert(o, 1, 0) }, "rows repeat"},
		"the last again":  {func(o []int) []int { return append(o, packets-1) }, "rows repeat"},
		"swapped":         {func(o []int) []int { o[20], o[21] = 21, 20; return o }, "line 1535: rows are out of order"},
		"the first two":   {func(o []int) []int { o[0], o[1] = 1, 0; return o }, "rows are out of order"},
		"the last two":    {func(o []int) []int { slices.Reverse(o[packets-2:]); return o }, "rows are out of order"},
		"three reversed":  {func(o []int) []int { slices.Reverse(o[20:23]); return o }, "rows are out of order"},
		"far apart":       {func(o []int) []int { o[20], o[40] = 40, 20; return o }, "rows are out of order"},
		"late":            {func(o []int) []int { return slices.Insert(slices.Delete(o, 20, 21), 60, 20) }, "rows are out of order"},
	} {
		for stamps, shared := range map[string]int{"of each row": 0, "of each packet": 1} {
			t.Run(name+", stamps "+stamps, func(t *testing.T) {
				order := make([]int, packets)
				for p := range order {
					order[p] = p
				}
				order = c.change(order)
				r := rt.Must(open(rt.Table("time,ecg (uV)\n", size*len(order), func(i int) string {
					sample := order[i/size]*size + i%size
					return fmt.Sprint(millis(float64(sample-shared*(i%size))/clockHz), ",", long[sample])
				}), 0))
				if _, start := describe(r.Recording()); r.Recording().Hz != clockHz || !strings.HasSuffix(start, "14:30:00") {
					t.Errorf("%v Hz from %s", r.Recording().Hz, start)
				}
				rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{long[:size*packets]})
				rt.Says(t, c.warning, r.Warnings()...)
			})
		}
	}
}

func TestARepeatIsKnownThoughTheNextRowHasItsLastStamp(t *testing.T) {
	const rows, first, size = 10000, 5000, 20
	// A computer gives rows that it reads together one stamp.
	random, times := rand.New(rand.NewPCG(1, 2)), make([]float64, rows)
	for i := 1; i < rows; i++ {
		times[i] = max(times[i-1], float64(i)/clockHz+0.004*random.ExpFloat64())
	}
	times[first+size-1] = times[first+size]
	r := rt.Must(open(rt.Table("time,ecg (uV)\n", rows+size, func(i int) string {
		if i >= first+size {
			i -= size
		}
		return fmt.Sprint(millis(times[i]), ",", long[i])
	}), 0))
	rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{long[:rows]})
	rt.Says(t, "line 5022: rows repeat", r.Warnings()...)
}

// Coarse samples, mains hum and a simulator's identical beats all repeat themselves.
func TestASignalThatRepeatsItselfIsKeptWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for name, value := range map[string]func(i int) int{
		"eight bits":  func(i int) int { return long[i] / 40 },
		"mains hum":   func(i int) int { return long[i]/40 + []int{0, 9, 6, -6, -9}[i%5] },
		"a simulator": func(i int) int { return long[i%200] },
	} {
		for _, size := range []int{5, 25} {
			const rows = 200 * clockHz
			want, late := make([]int, rows), 0.0
			r := rt.Must(open(rt.Table("time,ecg (uV)\n", rows, func(i int) string {
				if want[i] = value(i); i%size == 0 {
					late = 0.012 * random.Float64()
				}
				return fmt.Sprint(millis(float64(i/size*size)/clockHz+late), ",", want[i])
			}), 0))
			t.Run(fmt.Sprint(name, " in packets of ", size), func(t *testing.T) { rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{want}) })
		}
	}
}

func TestStampsAsTheyAreStoredAndSent(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	late := 0.0
	countedBack := func(jitter func() float64) func(int, float64) string {
		return func(i int, s float64) string {
			if i%25 == 0 {
				late = jitter()
			}
			return millis(s + late)
		}
	}
	t.Run("packets overlap", clockCase{times: countedBack(func() float64 { return 0.008 * random.Float64() })}.check)
	t.Run("packets cross", clockCase{times: countedBack(func() float64 { return 0.05 * random.ExpFloat64() })}.check)
	checkAll(t, map[string]clockCase{
		"32-bit floats":          {times: func(_ int, s float64) string { return fmt.Sprint(float64(float32(80000 + s))) }},
		"a loss within a second": {gap: 5 * clockHz, warning: "line 5002: the time jumps ahead", times: func(_ int, s float64) string { return wall("15:04:05", s+0.4+from(s, 20, 5)) }},
		"a loss near the end":    {seconds: 20.2, gap: 25, warning: "jumps ahead", times: func(i int, s float64) string { return millis(packed(s+from(s, 20, 0.1)) + float64(i/25%3)*0.004) }},
	})
}

// A buffer that overflows loses samples either before its backlog or after it.
func TestALossInAStallBreaksBothEndsOfTheBacklog(t *testing.T) {
	const rows = 40 * clockHz
	r := rt.Must(open(rt.Table("time,ecg (uV)\n", rows, func(i int) string {
		s := float64(i) / clockHz
		return fmt.Sprint(millis(max(s+from(s, 22, 1), from(s, 20, 23))), ",", long[i])
	}), 0))
	var runs []int
	lead := rt.Must(ecg.ReadAll(r))[0]
	for i := 1; i < len(lead); i++ {
		if lead[i] != lead[i] && lead[i-1] == lead[i-1] {
			runs = append(runs, i)
		}
	}
	if len(lead) != rows+clockHz || len(runs) != 2 || runs[0] != 20*clockHz || math.Abs(float64(runs[1])/clockHz-23) > 0.1 {
		t.Errorf("%d samples, with gaps at %v", len(lead), runs)
	}
}
