//go:build !race

// The tests of the page and of the description are left out under the race detector,
// for which their large libraries would be compiled once more.

package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// A browser is one tab, on a site.
type browser struct {
	site
	driver
	tab context.Context // in Chromium
}

type driver interface {
	navigate(address string) error
	// evaluate waits for the promise of a string.
	evaluate(expression string) (string, error)
}

type chromium struct{ tab context.Context }

func (c chromium) navigate(address string) error {
	return chromedp.Do(c.tab, chromedp.Navigate(address))
}

func (c chromium) evaluate(expression string) (string, error) {
	return chromedp.Run(c.tab, chromedp.Evaluate[string](expression, chromedp.EvalAwaitPromise))
}

func startBrowser(t *testing.T) context.Context {
	program := testkit.NeedTool(t, "chromium", "chromium-browser", "google-chrome")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WindowSize(1100, 800),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // it does not start as root otherwise
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	must(t, chromedp.Do(ctx))
	return ctx
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	must(b, chromedp.Do(b.tab, steps...))
}

// value returns that of an expression in the page, as a string.
func (b browser) value(expression string) string {
	b.Helper()
	text, err := b.evaluate("(async () => String(await (" + expression + ")))()")
	must(b, err)
	return text
}

// await waits until an expression has a value.
func (b browser) await(expression, want string) {
	b.Helper()
	for deadline := time.Now().Add(20 * time.Second); b.value(expression) != want; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("%s is %q, not %q, in:\n%.1500s", expression, b.value(expression), want, b.value("document.body.innerText"))
		}
	}
}

// shows waits until the elements of a selector have the given texts.
func (b browser) shows(selector string, texts ...string) {
	b.Helper()
	b.await(fmt.Sprintf(`[...document.querySelectorAll(%s)].map(e => e.textContent).join("|")`, quote(selector)), strings.Join(texts, "|"))
}

func (b browser) reaches(state string) {
	b.Helper()
	b.await("document.body.dataset.state", state)
}

// open takes pairs of a key of the address and its value.
func (b browser) open(pairs ...string) {
	b.Helper()
	values := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		values.Set(pairs[i], pairs[i+1])
	}
	must(b, b.navigate(b.url+"/?"+values.Encode()))
}

func (b browser) click(selector string) {
	b.Helper()
	b.await(fmt.Sprintf("document.querySelector(%s) !== null", quote(selector)), "true")
	b.value(fmt.Sprintf("document.querySelector(%s).click()", quote(selector)))
}

// fill puts a text in a field of the search form, and submits that.
func (b browser) fill(name, text string) {
	b.Helper()
	b.value(fmt.Sprintf("document.forms[0].elements[%s].value = %s, document.forms[0].requestSubmit()", quote(name), quote(text)))
}

func (b browser) press(keys string) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// download returns what the page would get from the first link whose address has a text.
func (b browser) download(text string) string {
	b.Helper()
	return b.value(fmt.Sprintf("fetch([...document.links].find(a => a.href.includes(%s)).href).then(r => r.text())", quote(text)))
}

func (b browser) setColorScheme(scheme string) {
	b.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	_, err := chromedp.Call(b.tab, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
	must(b, err)
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return quoted
}
