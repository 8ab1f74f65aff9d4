package glossary

import (
	"context"
	"io/fs"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/docs"
)

func drawn(ctx context.Context, t *testing.T, text string) string {
	t.Helper()
	var html strings.Builder
	if err := Linked(text).Render(ctx, &html); err != nil {
		t.Fatal(err)
	}
	return strings.NewReplacer(`<a class="term" href="/help/glossary#`, "[", `">`, "|", "</a>", "]").Replace(html.String())
}

func TestTermsAreLinkedOnceAndAsWholeWords(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "",
		"Best average (chance-constrained)": "Best average ([chance-constrained|chance-constrained])",
		"Viability-constrained, viability":  "[viability-constrained|Viability-constrained], [viability|viability]",
		"Regimes: the dry regime":           "[regime|Regimes]: the dry regime",
		"Øvre's price classes":              "Øvre&#39;s [price-class|price classes]",
		"A regiment's longest run, éregime": "A regiment&#39;s longest run, éregime",
		"<b>Good faith</b>":                 "&lt;b&gt;[good-faith|Good faith]&lt;/b&gt;",
	} {
		if got := drawn(t.Context(), t, text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := drawn(Plain(t.Context()), t, "Good faith & more"); got != "Good faith &amp; more" {
		t.Errorf("without a server: %q", got)
	}
}

func TestEveryTermLeadsToItsEntry(t *testing.T) {
	page, err := fs.ReadFile(docs.Files(), "glossary.md")
	if err != nil {
		t.Fatal(err)
	}
	headings := strings.ReplaceAll(strings.ToLower(string(page)), " ", "-")
	for _, term := range Terms {
		if got := drawn(t.Context(), t, term.Phrase); got != "["+term.Anchor+"|"+term.Phrase+"]" {
			t.Errorf("%q is drawn as %q", term.Phrase, got)
		}
		if !strings.Contains(headings, "\n###-"+term.Anchor+"\n") {
			t.Errorf("the glossary has no entry %q", term.Anchor)
		}
	}
}
