// Package components renders Forebay's pages from plain view structs.
package components

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"strings"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/static"
)

// Page says what Layout puts around a page's content.
type Page struct {
	Title string
	// Path marks the current entry of the navigation: "/new", "/runs" or "/help".
	Path string
	// Charts and HTMX load those libraries.
	Charts, HTMX bool
	// Styles and Scripts name further assets of package static, such as "css/form.css".
	Styles, Scripts []string

	// standalone carries the assets inside the page.
	standalone bool
	// gaps are what the page still lacks.
	gaps Gaps
}

// These settings let htmx work under a policy that forbids eval and inline styles.
const htmxConfig = `{"includeIndicatorStyles":false,"allowEval":false,"historyCacheSize":0,"attributesToSettle":[]}`

// refreshScript comes before those that keep a page up to date.
const refreshScript = "js/refresh.js"

func (p Page) title() string {
	if p.Title == "" {
		return "Forebay"
	}
	return p.Title + " · Forebay"
}

func (p Page) styles() []string { return append([]string{"css/base.css"}, p.Styles...) }

func (p Page) scripts() []string {
	var names []string
	if !p.standalone {
		names = append(names, "js/once.js")
	}
	if p.gaps != 0 {
		names = append(names, refreshScript, "js/fill.js")
	}
	if p.HTMX {
		names = append(names, static.HTMX)
	}
	if p.Charts && p.standalone {
		names = append(names, static.ECharts)
	}
	if p.Charts {
		names = append(names, "js/charts.js")
	}
	return append(names, p.Scripts...)
}

// inlinePolicy is a content security policy that allows the page's own assets and nothing else.
func (p Page) inlinePolicy() string {
	hashes := func(names []string) string {
		var sources []string
		for _, name := range names {
			sum := sha256.Sum256([]byte(static.Text(name)))
			sources = append(sources, "'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'")
		}
		return strings.Join(sources, " ")
	}
	return "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; style-src " +
		hashes(p.styles()) + "; script-src " + hashes(p.scripts())
}

func inlineAssets(p Page) templ.Component {
	parts := []string{
		`<meta http-equiv="Content-Security-Policy" content="`, p.inlinePolicy(), `">`,
		`<link rel="icon" href="data:image/svg+xml;base64,`, base64.StdEncoding.EncodeToString([]byte(static.Text("img/icon.svg"))), `">`,
	}
	for _, name := range p.styles() {
		parts = append(parts, "<style>", static.Text(name), "</style>")
	}
	for _, name := range p.scripts() {
		parts = append(parts, "<script>", static.Text(name), "</script>")
	}
	return templ.Raw(strings.Join(parts, ""))
}

type navExtraKey struct{}

// WithNavExtra makes Layout end the navigation with extra, such as a button to sign out.
func WithNavExtra(ctx context.Context, extra templ.Component) context.Context {
	return context.WithValue(ctx, navExtraKey{}, extra)
}

func navExtra(ctx context.Context) templ.Component {
	if extra, ok := ctx.Value(navExtraKey{}).(templ.Component); ok {
		return extra
	}
	return templ.NopComponent
}

// door is the address that tells static/js/door.js whether the viewer is still let in. It is empty
// for one who needed neither a share link nor to sign in.
func door(ctx context.Context) string {
	if ctx.Value(navExtraKey{}) != nil {
		return "/sign-in"
	}
	return viewerOf(ctx).SharePrefix
}
