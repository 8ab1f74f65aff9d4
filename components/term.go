package components

import (
	"context"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/internal/glossary"
)

// terms writes a text whose technical terms link to the glossary.
func terms(text string) templ.Component { return glossary.Linked(text) }

// within returns the context in which the page's content is drawn. A file that is sent has no manual to link to.
func (p Page) within(ctx context.Context) context.Context {
	if p.standalone {
		return glossary.Plain(ctx)
	}
	return ctx
}
