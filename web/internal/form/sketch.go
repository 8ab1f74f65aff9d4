package form

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/components/valley"
	"github.com/forebay-hydro/forebay/web/internal/lake"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// Sketch is what follows each edit at once, while the quick answer is still being solved.
type Sketch struct {
	// Drawing is the lake or the valley, as SVG.
	Drawing string `json:"drawing"`
	// Holds has the words beside each fold's title, by the fold's id.
	Holds map[string]string `json:"holds"`
	// Cleared names the controls that the server has emptied.
	Cleared []string `json:"cleared"`
}

// Sketch reads as much of the form as can be read.
func (f *Form) Sketch(ctx context.Context) (Sketch, error) {
	sketch := Sketch{Holds: map[string]string{}, Cleared: f.forgetMadeUp()}
	var visit func(groups []group)
	visit = func(groups []group) {
		for _, g := range groups {
			if visit(g.groups); g.folded {
				sketch.Holds[g.id] = f.holdings(g)
			}
		}
	}
	visit(layout(f.emptyDraft()))
	var drawing strings.Builder
	err := f.drawing().Render(ctx, &drawing)
	sketch.Drawing = drawing.String()
	return sketch, err
}

// subject heads the drawing.
func (f *Form) subject() string {
	if len(f.siteSlots()) > 0 {
		return "The valley"
	}
	return "The lake"
}

// drawing reads the form only if it is shown.
func (f *Form) drawing() templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		d := f.read(func(string, string) {})
		if len(d.sites) > 0 {
			return valley.Diagram(d.instance(), f.Units(), nil).Render(ctx, w)
		}
		return lake.Drawing(d.instance(), d.labels, f.Units()).Render(ctx, w)
	})
}

// holdings says what is in a fold, so that closing it hides nothing without a word.
func (f *Form) holdings(g group) string {
	var words []string
	used := f.isUsed(g)
	f.walk([]group{g}, func(_ *group, fld *field) {
		switch text := strings.TrimSpace(f.text(fld.name)); {
		case fld.bind.control == studyform.Checkbox:
			used = used || text != "" // also one that starts ticked
		case !slices.Contains(g.tells, fld.name):
		case len(fld.bind.options) > 0:
			options := choices(fld.bind.options, text)
			chosen := slices.IndexFunc(options, func(o studyform.Option) bool { return o.Chosen })
			words = append(words, f.words().Replace(options[chosen].Label))
		case text != "":
			words = append(words, typed.Short(text))
		}
	})
	switch {
	case f.isMadeUpTable(g):
		return "Made-up values"
	case used && len(words) > 0:
		words = append(words, "more")
	case used:
		return "In use"
	}
	return strings.Join(words, " · ")
}
