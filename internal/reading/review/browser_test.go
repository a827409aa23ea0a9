package review_test

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/keybeat/keybeat/internal/study/refdata"
)

// A tab is a page in a real Chromium. An uncaught error, or a breach of its
// content security policy, fails the test.
type tab struct {
	testing.TB
	ctx context.Context
}

func browser(t testing.TB) tab {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		refdata.Missing(t, "Chromium (Debian's package chromium)")
	}
	// Chromium's sandbox does not start as root, which CI is; the page is our own.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience))
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	var watching sync.WaitGroup
	t.Cleanup(func() {
		stop()
		watching.Wait()
	})
	ctx, _ = chromedp.NewContext(ctx) // it ends with the allocator
	p := tab{t, ctx}
	p.do(chromedp.EmulateViewport(1440, 900))
	messages := chromedp.Console(ctx)
	watching.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.IsException() || m.Source == "security" {
				t.Error(m, m.URL, m.Line)
			}
		}
	})
	return p
}

func (p tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

func evaluate[T any](p tab, format string, args ...any) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", fmt.Sprintf(format, args...), err)
	}
	return value
}

func (p tab) open(address string) {
	p.Helper()
	p.do(chromedp.Navigate(address))
}

// press sends each character with its keydown, as a keyboard does. chromedp.KeyEvent sends
// it apart, and so types it even if the page has prevented that.
func (p tab) press(keys string) {
	p.Helper()
	for _, key := range keys {
		events := kb.Encode(key)
		if len(events) == 3 {
			events[0].Text = events[1].Text
			events = slices.Delete(events, 1, 2)
		}
		for _, event := range events {
			if _, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, *event); err != nil {
				p.Fatal(err)
			}
		}
	}
}

// point takes fractions of the element's width and height.
func (p tab) point(selector string, x, y float64) (_, _ float64) {
	p.Helper()
	box := evaluate[[4]float64](p, `(r => [r.x, r.y, r.width, r.height])(document.querySelector(%q).getBoundingClientRect())`, selector)
	return box[0] + x*box[2], box[1] + y*box[3]
}

func (p tab) click(selector string, x, y float64, held ...chromedp.Modifier) {
	p.Helper()
	x, y = p.point(selector, x, y)
	p.do(chromedp.MouseClickXY(x, y, chromedp.ButtonModifiers(held...)))
}

// drag goes from one point of an element to another.
func (p tab) drag(selector string, from, to [2]float64, held ...chromedp.Modifier) {
	p.Helper()
	x0, y0 := p.point(selector, from[0], from[1])
	x1, y1 := p.point(selector, to[0], to[1])
	how := []chromedp.MouseOption{chromedp.ButtonLeft, chromedp.ClickCount(1), chromedp.ButtonModifiers(held...)}
	p.do(chromedp.MouseEvent("mousePressed", x0, y0, how...), chromedp.MouseEvent("mouseMoved", x1, y1, how...), chromedp.MouseEvent("mouseReleased", x1, y1, how...))
}

// control presses a key with Ctrl held.
func (p tab) control(key string) {
	p.Helper()
	evaluate[bool](p, `document.activeElement.dispatchEvent(new KeyboardEvent('keydown', {key: %q, ctrlKey: true, bubbles: true}))`, key)
}

// until waits for an expression, in which $ is querySelector, to be true.
func (p tab) until(format string, args ...any) {
	p.Helper()
	condition := fmt.Sprintf(format, args...)
	failed := true
	defer func() {
		if failed {
			p.Log(evaluate[string](p, "document.body.innerText"))
		}
	}()
	eventually(p, condition, func() bool {
		// While a page gives way to the next, nothing can be evaluated.
		holds, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool](`($ => Boolean(`+condition+`))(s => document.querySelector(s))`))
		return holds
	})
	failed = false
}

func (p tab) shows(selector, text string) {
	p.Helper()
	p.until(`$(%q).innerText.includes(%q)`, selector, text)
}

// card waits for the outlined card to show another beat than the one given, and returns its sample.
func (p tab) card(not int64) int64 {
	p.Helper()
	p.until(`$('#card').dataset.sample && $('#card').dataset.sample != %d`, not)
	return evaluate[int64](p, `Number(document.getElementById('card').dataset.sample)`)
}
