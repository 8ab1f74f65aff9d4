package form

import (
	"cmp"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/forebay-hydro/forebay/components/studyform"
)

// posted draws the form and collects what a browser would send from it, so that tests cover the
// page as well as the fields.
func posted(t testing.TB, f *Form) url.Values {
	t.Helper()
	var page strings.Builder
	if err := studyform.Form(f.View()).Render(t.Context(), &page); err != nil {
		t.Fatal(err)
	}
	root, err := html.Parse(strings.NewReader(page.String()))
	if err != nil {
		t.Fatal(err)
	}
	values := url.Values{}
	for node := range root.Descendants() {
		name, named := attribute(node, "name")
		_, elsewhere := attribute(node, "form")
		if !named || elsewhere {
			continue
		}
		if value, sent := sentValue(node); sent {
			values.Add(name, value)
		}
	}
	return values
}

func sentValue(node *html.Node) (string, bool) {
	switch node.Data {
	case "textarea":
		if node.FirstChild == nil {
			return "", true
		}
		return strings.ReplaceAll(node.FirstChild.Data, "\n", "\r\n"), true
	case "select":
		var chosen *html.Node
		for option := range node.ChildNodes() {
			if _, selected := attribute(option, "selected"); selected {
				chosen = option
			}
		}
		return attribute(cmp.Or(chosen, node.FirstChild), "value")
	}
	value, _ := attribute(node, "value")
	if kind, _ := attribute(node, "type"); kind == "checkbox" || kind == "radio" {
		_, checked := attribute(node, "checked")
		return value, checked
	}
	return value, node.Data == "input"
}

func attribute(node *html.Node, key string) (string, bool) {
	for _, a := range node.Attr {
		if a.Key == key {
			return a.Val, true
		}
	}
	return "", false
}

// edit posts the form with some controls changed, given as names and values in turn.
func edit(t testing.TB, f *Form, changes ...string) *Form {
	t.Helper()
	values := posted(t, f)
	for i := 0; i < len(changes); i += 2 {
		if !values.Has(changes[i]) && !strings.Contains(allNames(f), " "+changes[i]+" ") {
			t.Fatalf("the form has no control named %s", changes[i])
		}
		values.Set(changes[i], changes[i+1])
	}
	return FromValues(values)
}

func allNames(f *Form) string {
	names := " "
	walk(layout(f.emptyDraft()), always, func(_ *group, fld *field) { names += fld.name + " " })
	return names
}

func fieldsOf(groups []studyform.Group) (fields []studyform.Field) {
	for _, g := range groups {
		fields = append(fields, g.Fields...)
		if g.Table != nil {
			for _, row := range g.Table.Rows {
				fields = append(fields, row...)
			}
		}
		fields = append(fields, fieldsOf(g.Groups)...)
	}
	return fields
}

// errorsAt returns the errors that the page shows, by the name of their field.
func errorsAt(f *Form) map[string]string {
	shown := map[string]string{}
	for _, fld := range fieldsOf(f.View().Groups) {
		if len(fld.Errors) > 0 {
			shown[fld.Name] = strings.Join(fld.Errors, " ")
		}
	}
	return shown
}
