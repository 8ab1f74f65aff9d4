//go:build long

package browser

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
)

// recorder keeps a test's errors instead of failing it.
type recorder struct {
	testing.TB
	errors string
}

func (r *recorder) Errorf(format string, args ...any) {
	r.errors += fmt.Sprintf(format, args...) + "\n"
}

func TestTheChecksFindWhatTheyLookFor(t *testing.T) {
	if testing.Short() {
		t.Skip("a browser is slow to start")
	}
	const page = `<!DOCTYPE html><html lang="en"><title>Faults</title>
		<style>@media (prefers-color-scheme: dark) { p { color: #222; background: #111 } }</style>
		<p style="width: 500px">Dim in the dark, and too wide</p><input>
		<figure class="chart" data-chart="blank" data-drawn="true"><div class="chart-plot"><svg></svg></div></figure>
		<script>forebayCharts = { token: () => "" }; console.warn("a warning")</script>`
	found := &recorder{}
	t.Run("a faulty page", func(t *testing.T) {
		found.TB = t
		p := Start(found)
		p.Open("data:text/html," + url.PathEscape(page))
		p.Charts()
		p.Audit()
	})
	if found.TB.Skipped() {
		t.SkipNow()
	}
	for _, want := range []string{"[blank]", "dark: color-contrast", "light: label", "pixels wide", "a warning"} {
		if !strings.Contains(found.errors, want) {
			t.Errorf("%q was not reported", want)
		}
	}
}
