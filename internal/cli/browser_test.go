package cli

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/foresail-dev/foresail/internal/fixture"
)

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	for _, name := range []string{os.Getenv("FORESAIL_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WSURLReadTimeout(2*time.Minute),
			chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
		ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
		t.Cleanup(cancel)
		ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
		t.Cleanup(cancel)
		ctx, cancel = chromedp.NewContext(ctx)
		t.Cleanup(cancel)
		return ctx
	}
	t.Skip("no Chromium was found; set FORESAIL_BROWSER")
	return nil
}

func TestReportsDrawInABrowserAndNamesStayText(t *testing.T) {
	const hostile = `=1+1<img src=x onerror=alert(1)></title><script>alert(2)</script>`
	browser := startBrowser(t)
	for command, charts := range map[string]int{"backtest": 2, "simulate": 4} {
		path := filepath.Join(t.TempDir(), "report.html")
		succeed(t, csvOf(hostile, fixture.Example(3*fixture.Day).Values), command, "--predictor", "Seasonal", "--report", path)
		type findings struct {
			Heading, Text                     string
			Charts, Foreign, Loaded, Overflow int
		}
		if _, err := chromedp.Run(browser, chromedp.Navigate("file://"+path)); err != nil {
			t.Fatal(err)
		}
		page, err := chromedp.Run(browser, chromedp.Evaluate[findings](`({
			heading: document.querySelector("h1").textContent,
			text: document.body.textContent,
			charts: [...document.querySelectorAll("svg")].filter(s => s.clientWidth > 300 && s.clientHeight > 100 &&
				[...s.querySelectorAll("path")].some(p => p.getAttribute("d").length > 100)).length,
			foreign: document.querySelectorAll("img, script, link, iframe").length,
			loaded: performance.getEntriesByType("resource").length,
			overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		})`))
		if err != nil {
			t.Fatal(err)
		}
		if !strings.HasSuffix(page.Heading, hostile) || page.Charts != charts || page.Foreign+page.Loaded+page.Overflow != 0 ||
			!strings.Contains(page.Text, "Up to the upper bound") {
			page.Text = ""
			t.Errorf("%s: %+v", command, page)
		}
	}
}
