package review_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/keybeat/keybeat/internal/study/dayrecord"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
)

// stopwatch gives the page after(condition): the milliseconds from the next key
// or click until a frame in which the condition holds has been drawn.
const stopwatch = `{
	window.$ = (selector) => document.querySelector(selector);
	window.after = (condition) => new Promise((resolve) => {
		const done = new AbortController();
		for (const type of ['keydown', 'pointerdown']) addEventListener(type, (event) => {
			done.abort();
			const look = () => condition() ? setTimeout(() => resolve(performance.now() - event.timeStamp)) : requestAnimationFrame(look);
			requestAnimationFrame(look);
		}, {capture: true, signal: done.signal});
	});
}`

// firstPaint is the time from the start of navigation until a frame in which the condition holds.
func firstPaint(p tab, address, condition string) float64 {
	p.open(address)
	evaluate[any](p, stopwatch)
	return evaluate[float64](p, `new Promise((resolve) => {
		const look = () => %s ? setTimeout(() => resolve(performance.now())) : requestAnimationFrame(look);
		requestAnimationFrame(look);
	})`, condition)
}

func report(b *testing.B, name string, ms []float64) {
	slices.Sort(ms)
	b.ReportMetric(ms[len(ms)/2], name+"-median-ms")
	b.ReportMetric(ms[len(ms)-1], name+"-max-ms")
	b.ReportMetric(0, "ns/op")
}

// BenchmarkDayRecord times what the expert waits for, on the clock of a real
// Chromium that draws without a GPU and shares the processors with the server.
func BenchmarkDayRecord(b *testing.B) {
	for _, days := range []int{1, 10} {
		b.Run(fmt.Sprintf("days=%d", days), func(b *testing.B) { benchmarkDays(b, days) })
	}
}

func benchmarkDays(b *testing.B, days int) {
	archive := b.TempDir()
	rt.Must(0, dayrecord.Write(refdata.Dir(b, "mitdb"), archive, "day", days))
	out := run(b, filepath.Join(archive, "day"), b.TempDir())
	p := browser(b)

	var paint, card, saved, adapted, strip []float64
	for range 5 { // each with a new server, which has yet to open the record
		address, stop := serve(b, out)
		paint = append(paint, firstPaint(p, address+"&record=day", `$('#card').dataset.sample && $('#strip').ariaBusy == 'false'`))
		for range 8 {
			p.until(`$('#cards > :last-child[data-sample] .size')?.textContent`)
			evaluate[any](p, `{
				const [now, last] = [$('#card').dataset.sample, $('#cards > :last-child').dataset.sample];
				window.times = Promise.all([
					after(() => ![now, undefined].includes($('#card').dataset.sample)),
					after(() => $('#labels [data-sample="' + now + '"] .saved')),
					after(() => ![last, undefined].includes($('#cards > :last-child').dataset.sample)),
				]);
				null;
			}`)
			p.press("\r")
			times := evaluate[[3]float64](p, "times")
			card, saved, adapted = append(card, times[0]), append(saved, times[1]), append(adapted, times[2])
		}
		p.shows("#figures", "from "+evaluate[string](p, `$('#given').textContent.split(' ')[0]`)+" labels")
		for range 20 {
			evaluate[any](p, `{
				const span = $('#span').textContent;
				window.times = after(() => $('#span').textContent != span && $('#strip').ariaBusy == 'false');
				null;
			}`)
			p.click("#navigator", 0.05+0.9*math.Mod(float64(len(strip))*math.Phi, 1), 0.5) // evenly over the recording
			strip = append(strip, evaluate[float64](p, "times"))
		}
		p.open("about:blank")
		rt.Must(0, stop())
	}
	report(b, "first-paint", paint)
	report(b, "next-card", card)
	report(b, "saved", saved)
	report(b, "adapted-card", adapted)
	report(b, "strip", strip)
	benchmarkReading(b, p, out)
}

// timed returns the milliseconds from a key or a click until the condition holds. The condition may
// use was, which is the value that an expression had before.
func timed(p tab, was, condition string, act func()) float64 {
	evaluate[any](p, `{ const was = %s; window.times = after(() => %s); null; }`, was, condition)
	act()
	return evaluate[float64](p, "times")
}

// benchmarkReading goes on with a record that has 40 labels. Each step follows the last at once,
// so the server is often still rewriting the tables and the report.
func benchmarkReading(b *testing.B, p tab, out string) {
	address, _ := serve(b, out)
	firstPaint(p, address+"&record=day", `$('#figures .basis') && $('#strip').ariaBusy == 'false'`)
	times := map[string][]float64{}
	key := func(name, key, was, condition string) {
		times[name] = append(times[name], timed(p, was, condition, func() { p.press(key) }))
	}
	edit := func(name, k string) {
		key(name, k, `$('#figures').dataset.spread`, `$('#figures').dataset.spread != was`)
	}
	jump := func(n int) {
		timed(p, `$('#span').textContent`, `$('#span').textContent != was && $('#strip').ariaBusy == 'false'`, func() {
			p.click("#navigator", 0.05+0.9*math.Mod(float64(n)*math.Phi, 1), 0.5)
		})
	}
	p.press("t")
	for n := range 10 {
		jump(3*n + 1)
		edit("erase", "e")
		edit("undo", "u")
		jump(3*n + 2)
		edit("label", "f")
		jump(3*n + 3)
		p.selectAround(4)
		p.press("m")
		p.shows("#choose[open]", "Mark")
		edit("mark", "a")
	}
	p.press("3")
	for range 10 {
		p.until(`$('#finding-items .visited.found') && $('#finding-rows').ariaBusy == 'false'`)
		title := evaluate[string](p, `$('#finding-title').innerText`)
		edit("confirm", "y")
		p.until(`$('#finding-title').innerText != %q`, title)
	}

	p.press("2")
	for range 5 {
		p.until(`$('#grid').hidden && $('#family-tools').innerText.includes('families') && $('#family-list').children.length`)
		key("grid", "\r", "0", `!$('#grid').hidden && $('#tiles').ariaBusy == 'false'`)
		p.shows("#family-tools", "1 – 200")
		key("grid-page", kb.PageDown, "0", `$('#family-tools').innerText.includes('201 – 400') && $('#tiles').ariaBusy == 'false'`)
		p.press(kb.Escape + kb.ArrowRight)
	}
	for _, c := range []struct{ name, class, keys string }{{"relabel-all-V", "V", "fvfvf"}, {"relabel-all-N", "N", "qnqnq"}} {
		p.shows("#family-tools", "families")
		p.click("#family-tools > button:has(."+c.class+")", 0.5, 0.5)
		p.shows("#family-tools", "Select all")
		p.control("a")
		p.shows("#done", "beats selected")
		b.Log(c.name, evaluate[string](p, `$('#done').innerText`))
		for _, label := range c.keys {
			edit(c.name, string(label))
			p.until(`$('#tiles').ariaBusy == 'false'`)
		}
		p.press(kb.Escape)
	}

	p.press("d" + kb.ArrowDown + kb.ArrowDown + kb.Home)
	p.until(`$('#disclosure-tools [aria-pressed=true]').innerText == '60 min' && $('#disclosure-rows').ariaBusy == 'false' && $('#span').innerText.includes('00:00:00')`)
	for range 10 {
		key("hour", kb.PageDown, `$('#disclosure-tools b').innerText`, `$('#disclosure-tools b').innerText != was && $('#disclosure-rows').ariaBusy == 'false'`)
	}
	for name, ms := range times {
		report(b, name, ms)
	}
}

func BenchmarkWorklist(b *testing.B) {
	p := browser(b)
	address, _ := serve(b, cohort(b, 10000))
	var paint, search []float64
	for range 5 {
		paint = append(paint, firstPaint(p, address, `$('.row')`))
		for _, key := range "123" {
			evaluate[any](p, `{ const tally = $('#tally').textContent; window.times = after(() => $('#tally').textContent != tally); null; }`)
			p.press(string(key))
			search = append(search, evaluate[float64](p, "times"))
		}
	}
	report(b, "first-paint", paint)
	report(b, "search", search)
}
