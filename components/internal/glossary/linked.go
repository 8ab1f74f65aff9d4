package glossary

import (
	"context"
	"io"
	"strings"

	"github.com/a-h/templ"
)

// Linked writes a text with its terms as links. It must not stand inside a link, a button or a summary.
// It is not a template, as that would put spaces between the pieces.
func Linked(text string) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		var html strings.Builder
		plain := ctx.Value(plainKey{}) != nil
		for _, p := range pieces(text) {
			if p.anchor == "" || plain {
				html.WriteString(templ.EscapeString(p.text))
			} else {
				html.WriteString(`<a class="term" href="` + Page + "#" + p.anchor + `">` + templ.EscapeString(p.text) + `</a>`)
			}
		}
		_, err := io.WriteString(w, html.String())
		return err
	})
}
