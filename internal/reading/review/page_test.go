package review_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/google/go-cmp/cmp"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/result"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func annotations(file string) map[int64]ecg.Label {
	labels := map[int64]ecg.Label{}
	for _, b := range rt.Must(wfdb.ReadBeats(strings.NewReader(text(file)), 360)) {
		labels[b.Sample] = b.Label
	}
	return labels
}

// The reference labels play the expert, who never touches the mouse.
func TestLabellingRecord208ByKeyboard(t *testing.T) {
	record := filepath.Join(refdata.Dir(t, "mitdb"), "208")
	p := browser(t)
	out := run(t, record, t.TempDir())
	dir, truth := filepath.Join(out, "208"), annotations(record+".atr")
	address, _ := serve(t, out)
	p.open(address)
	p.shows("#rows", "Not yet read")
	p.press(kb.Enter)

	// A slip, undone; and then a finer symbol.
	sample := p.card(-1)
	p.press("x")
	p.card(sample)
	p.press("u")
	p.until(`$('#card').dataset.sample == %d`, sample)
	finer := map[ecg.Label]string{'N': "L", 'V': "r", 'F': "F"}[truth[sample]]
	p.press("l" + finer)
	want, accepted := map[int64]string{sample: finer}, 0
	for len(want) < 50 {
		sample = p.card(sample)
		want[sample] = truth[sample].String()
		if evaluate[string](p, `document.querySelector('#card .badge')?.textContent ?? ''`) == want[sample] {
			p.press(kb.Enter)
			accepted++
		} else {
			p.press(strings.ToLower(want[sample]))
		}
	}
	p.shows("#card", "The questions are done")
	p.shows("#saving", "All labels saved")

	p.do(chromedp.Reload())
	p.shows("#given", "50 of 50")
	listed := evaluate[map[int64]string](p, `Object.fromEntries([...document.querySelectorAll('#labels button')].map(b => [b.dataset.sample, b.firstChild.textContent]))`)
	eventually(t, "the artifacts", func() bool { return !result.Unpublished(dir) })
	if diff := cmp.Diff(want, listed) + cmp.Diff(want, published(dir)); diff != "" || accepted == 0 {
		t.Errorf("%d suggestions accepted; the page and beats.csv differ from the keys:\n%s", accepted, diff)
	}
	right, ventricular := 0, 0
	for sample, label := range annotations(filepath.Join(dir, "208.kb")) {
		if given, ok := want[sample]; ok && given != label.String() {
			t.Errorf("208.kb has %s at %d, not %s", label, sample, given)
		}
		if label.Class() == truth[sample].Class() {
			right++
		}
		if label.Class() == ecg.V {
			ventricular++
		}
	}
	if t.Logf("%d of %d beats are right", right, len(truth)); right < len(truth)*9/10 {
		t.Error("the labels have not spread")
	}
	p.press("c")
	p.shows("#card", "Beat 51 of 60")

	p.open(route(address, "/report?record=208"))
	p.shows(".basis", "An expert labelled 50 of 2,955 beats")
	p.until(`$('.panels').innerText.replaceAll(',', '').includes('(V)\t%d')`, ventricular)
}

// A port stays the same while the server behind it comes and goes.
type port struct {
	*httptest.Server
	server atomic.Pointer[url.URL]
}

func newPort(t *testing.T) *port {
	p := new(port)
	p.Server = httptest.NewServer(&httputil.ReverseProxy{
		Rewrite:      func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", p.server.Load().Host },
		ErrorHandler: func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) },
	})
	t.Cleanup(p.Close)
	return p
}

// serve is the function of that name, behind the port.
func (p *port) serve(t *testing.T, dir string) (address string, stop func() error) {
	address, stop = serve(t, dir)
	p.server.Store(rt.Must(url.Parse(address)))
	return p.URL + "/?" + p.server.Load().RawQuery, stop
}

func TestTypingOnWhileTheServerIsDown(t *testing.T) {
	p := browser(t)
	dir := filepath.Join(synthetic(t, patient, t.TempDir(), "--budget", "20"), "r")
	port := newPort(t)
	address, stop := port.serve(t, dir) // one record's folder opens on that record
	p.open(address)
	p.card(-1)
	p.until(`performance.getEntriesByType('resource').some(r => r.name.includes('&n=20&'))`) // the reserve
	p.press(kb.PageDown + kb.PageDown)                                                       // scrolling leaves the question selected
	p.until(`$('#strip').ariaBusy == 'false'`)
	rt.Must(0, stop())

	// Note each card as a frame is about to show it, and then type all keys within one frame.
	const keys = "nvsfqxvvnnsnfqxnvnsv"
	evaluate[any](p, `{
		window.shown = new Set();
		const note = () => {
			for (const card of document.querySelectorAll('#cards [data-sample]:not(#last-card)')) shown.add(Number(card.dataset.sample));
			requestAnimationFrame(note);
		};
		note();
		dispatchEvent(new KeyboardEvent('keydown', {key: 'v', repeat: true}));
		for (const key of %q) dispatchEvent(new KeyboardEvent('keydown', {key}));
	}`, keys+"vs")
	p.shows("[data-topic=keys]", "take it: V S")
	p.shows("#saving", "20 not saved")
	p.until(`!$('#labels .saved') && !$('#last-card .saved')`)

	// The next server has another token, which the old tab learns from the new.
	address, stop = port.serve(t, dir)
	evaluate[any](p, `void window.open(%q)`, address)
	p.shows("#saving", "All labels saved")
	rt.Must(0, stop())
	want := map[int64]string{}
	for i, sample := range evaluate[[]int64](p, `[...shown]`) {
		want[sample] = strings.ToUpper(keys[i : i+1])
	}
	if diff := cmp.Diff(want, published(dir)); diff != "" || len(want) != len(keys) {
		t.Errorf("%d cards were shown:\n%s", len(want), diff)
	}
}

func TestTheStripComesBackWithTheServer(t *testing.T) {
	p := browser(t)
	dir := filepath.Join(synthetic(t, patient, t.TempDir()), "r")
	port := newPort(t)
	address, stop := port.serve(t, dir)
	p.open(address)
	p.shows("#figures", "Suggested")
	p.press(kb.Home)
	p.shows("#span", "09:00:00")
	rt.Must(0, stop())
	p.press(kb.End)
	p.until(`$('#strip').ariaBusy == 'true' && $('[data-topic=server]')`)

	address, _ = port.serve(t, dir)
	get[any](t, address, "/api/overview") // so that the page finds the labels spread as it left them
	evaluate[any](p, `new BroadcastChannel('token').postMessage(%q)`, rt.Must(url.Parse(address)).Query().Get("token"))
	p.until(`$('#strip').ariaBusy == 'false' && !$('[data-topic=server]')`)
}

func TestEveryViewOfEveryKindOfRecord(t *testing.T) {
	p := browser(t)
	for method, leads := range map[string]int{"kiranyaz": 12, "delgado": 1} {
		spec := synth.Typical(2, 120)
		spec.Leads = leads
		dir := filepath.Join(synthetic(t, spec, t.TempDir(), "--method", method, "--suggest", "none", "--budget", "8"), "r")
		address, stop := serve(t, dir)
		p.open(address)
		master := p.card(-1)
		p.shows("#figures", "Not labelled")
		p.press(kb.Enter)
		p.shows("#notices", "no suggestion")

		// A cluster's farthest member, its neighbour and a beat found with the mouse are relabelled.
		p.press(kb.ArrowDown)
		p.shows("#card", "Least alike: 1 of")
		member := p.card(master)
		p.press("s" + kb.ArrowLeft)
		neighbour := p.card(member)
		p.press("q" + kb.Delete + "f+ht")
		p.shows("#strip", "20 mm/mV")
		p.press("o")
		p.shows("#events", "Highest rate")
		p.click("#poincare", 0.5, 0.5)
		p.click("#timeline", 0.99, 0.3)
		p.shows("#span", "09:02:00")
		p.until(`$('#strip').ariaBusy == 'false'`)
		p.click("#traces", 0.99, 0.05)
		p.press("x" + kb.Escape)
		p.shows("#card", "Beat 4 of 8")

		// Another program's label appears by itself.
		keybeat(t, fmt.Sprintf("sample,label\n%d,N\n", master), "label", dir, "-", "--reviewer", "<i>day shift</i>")
		p.shows("#labels", "<i>day shift</i>")
		p.shows("#saving", "All labels saved")
		rt.Must(0, stop())
		want := map[int64]string{member: "S", neighbour: "F", spec.Beats[len(spec.Beats)-1].Sample: "X", master: "N"}
		if diff := cmp.Diff(want, published(dir)); diff != "" {
			t.Errorf("%s:\n%s", method, diff)
		}
	}
}

// cohort writes the summary.csv of n records, the last of which has failed.
func cohort(t testing.TB, n int) string {
	out := t.TempDir()
	table := []byte("record,status,cause,label_source,duration_s,beats,v_burden_pct\n")
	for i := range n - 1 {
		table = fmt.Appendf(table, "ward/%d,done,,suggested,86400,%d,%g\n", i, 90000+i, float64(i*37%n)/100)
	}
	rt.Must(0, os.WriteFile(filepath.Join(out, artifact.SummaryFile), append(table, "<img src=x>,failed,<b>no signal</b>,,,,\n"...), 0o666))
	return out
}

func TestAWorklistOfTenThousand(t *testing.T) {
	p := browser(t)
	address, _ := serve(t, cohort(t, 10000))
	p.open(address)
	p.shows("#tally", "10,000 records · 9,999 not yet read · 1 failed")
	p.until(`$('#rows').children.length < 100`)
	p.click("#columns :nth-child(6)", 0.5, 0.5)
	p.shows(".row", "ward/7027") // 37 × 7,027 ends in 9,999
	p.press("fail")
	p.shows("#tally", "1 of 10,000")
	p.shows("#row-note", "<img src=x>: <b>no signal</b>")
}

func TestOneLabelIsNoReview(t *testing.T) {
	p := browser(t)
	address, _ := serve(t, synthetic(t, patient, t.TempDir()))
	label(t, address, patient.Beats[0].Sample, "N")
	p.open(address)
	p.shows(".row", "In progress, not signed")
	p.shows("#tally", "1 record · 1 in progress")
}
