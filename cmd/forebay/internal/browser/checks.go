package browser

import (
	_ "embed"

	"github.com/chromedp/chromedp"
)

//go:embed axe-core-4.14.1/axe.min.js
var axe string

const visibleCharts = `[...document.querySelectorAll("figure.chart")].filter((figure) => figure.checkVisibility())`

// Charts waits until every chart in sight is drawn, and returns their ids. A chart that shows no
// data, only its grey axes and grid, fails the test.
func (p *Page) Charts() []string {
	p.t.Helper()
	p.Await(visibleCharts + `.every((figure) => figure.dataset.drawn)`)
	empty := Eval[[]string](p, visibleCharts+`.filter((figure) => {
		const frame = ["line", "line-strong", "surface"].map(forebayCharts.token).concat("none", "transparent", null);
		const isData = (shape) => ["fill", "stroke"].some((paint) => !frame.includes(shape.getAttribute(paint)));
		const shapes = [...figure.querySelectorAll(".chart-plot svg :is(path, polygon, polyline, circle):not(clipPath *)")];
		return !shapes.some((shape) => isData(shape) && shape.getBoundingClientRect().width > 1) || /NaN|undefined/.test(figure.querySelector(".chart-plot").innerHTML);
	}).map((figure) => figure.dataset.chart)`)
	if len(empty) > 0 {
		p.t.Errorf("%s: charts that are empty or hold NaN: %v", p.URL(), empty)
	}
	return Eval[[]string](p, visibleCharts+`.map((figure) => figure.dataset.chart)`)
}

// Audit checks the page as it stands: axe-core must find nothing in light or dark colours,
// and nothing may stick out of a phone's width.
func (p *Page) Audit() {
	p.t.Helper()
	if !Eval[bool](p, `"axe" in window`) {
		Eval[chromedp.Void](p, axe)
	}
	// Only colours differ between the two.
	for _, pass := range []struct{ scheme, rules string }{{"dark", `runOnly: ["color-contrast", "link-in-text-block"]`}, {"light", ""}} {
		p.SetScheme(pass.scheme)
		p.Await(`!document.querySelector(".stale") && !document.getAnimations().some((a) => a instanceof CSSTransition)`)
		// Charts are images with a text alternative, and their thousands of shapes only slow axe down.
		for _, violation := range Eval[[]string](p, `axe.run({ exclude: [".chart-plot *"] }, { preload: false, resultTypes: ["violations"], `+pass.rules+` }).then(({ violations }) => violations
			.map((v) => v.id + ": " + v.nodes.slice(0, 3).map((node) => node.target + " " + node.failureSummary).join("\n")))`) {
			p.t.Errorf("%s, %s: %s", p.URL(), pass.scheme, violation)
		}
	}
	p.Resize(375, 740)
	if width := Eval[int](p, `document.documentElement.scrollWidth`); width > 375 {
		p.t.Errorf("%s is %d pixels wide on a phone of 375", p.URL(), width)
	}
	p.Resize(1280, 900)
}
