package manual

import (
	"html"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
)

func TestEveryLinkAndAnchorResolves(t *testing.T) {
	pages, err := embedded()
	if err != nil {
		t.Fatal(err)
	}
	targets, followed := regexp.MustCompile(`<(?:a href|img src)="([^"]*)"`), 0
	for path, page := range pages {
		if strings.Contains(page.html, "<!-- raw HTML omitted -->") {
			t.Errorf("%s has text that reads as HTML, and is left out", path)
		}
		for _, match := range targets.FindAllStringSubmatch(page.html, -1) {
			target := html.UnescapeString(match[1])
			if strings.HasPrefix(target, "https://") {
				continue
			}
			followed++
			to, fragment, _ := strings.Cut(target, "#")
			if to == "" {
				to = path
			}
			if strings.HasSuffix(to, ".png") {
				if _, err := Picture(strings.TrimPrefix(to, Root+"/")); err != nil {
					t.Errorf("%s shows %s: %v", path, target, err)
				}
			} else if other, ok := pages[to]; !ok || fragment != "" && !strings.Contains(other.html, ` id="`+fragment+`"`) {
				t.Errorf("%s links to %s, where there is nothing", path, target)
			}
		}
	}
	if followed < len(pages) {
		t.Errorf("only %d links were found in %d pages", followed, len(pages))
	}
}

func TestANewFileBecomesAPageOfTheIndex(t *testing.T) {
	pages, err := read(fstest.MapFS{
		"README.md": {Data: []byte("# Manual\n\n- [Old](old.md) Known.\n")},
		"old.md":    {Data: []byte("# Old\r\n\r\nSee [new.md](new.md#final_value), and [this](new.md).\r\n")},
		"new.md":    {Data: []byte("# Gates & weirs\n\n## `final_value`\n## 1. What's Øvre?\n## final_value\n\n| | B |\n|---|--:|\n| `<table>` | 1 |\n\n![A lake](lake.png)\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	for path, wanted := range map[string][]string{
		"/help":     {`Further pages</h2>` + "\n<ul>\n" + `<li><a href="/help/new">Gates &amp; weirs</a></li>` + "\n</ul>"},
		"/help/old": {`<a href="/help/new#final_value">Gates &amp; weirs</a>`, `<a href="/help/new">this</a>`},
		"/help/new": {`id="final_value"`, `id="1-whats-øvre"`, `id="final_value-1"`, `<th align="right">`, `<code>&lt;table&gt;</code>`, `class="table-scroll"`, `src="/help/lake.png"`},
	} {
		for _, want := range wanted {
			if !strings.Contains(pages[path].html, want) {
				t.Errorf("no %s in %s", want, pages[path].html)
			}
		}
	}
}
