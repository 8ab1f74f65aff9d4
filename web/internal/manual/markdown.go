package manual

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// toHTML renders a page, and lists its headings. titles has those of all pages, by file.
func toHTML(source []byte, titles map[string]string) (html string, contents []heading, err error) {
	// Pages allow no inline style, which is how cells are aligned by default.
	markdown := goldmark.New(goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute))))
	document := markdown.Parser().Parse(text.NewReader(source))
	seen := map[string]int{}
	for _, node := range below(document) {
		switch node := node.(type) {
		case *ast.Heading:
			h := heading{level: node.Level, text: wordsOf(node, source)}
			h.id = anchor(h.text)
			if seen[h.id]++; seen[h.id] > 1 {
				h.id += fmt.Sprint("-", seen[h.id]-1)
			}
			node.SetAttributeString("id", []byte(h.id))
			contents = append(contents, h)
		case *ast.Link:
			file, fragment, anchored := strings.Cut(string(node.Destination), "#")
			title, isPage := titles[file]
			if !isPage {
				continue
			}
			if node.Destination = []byte(pathOf(file)); anchored {
				node.Destination = append(node.Destination, "#"+fragment...)
			}
			if wordsOf(node, source) == file { // a reader of the pages sees no files
				node.RemoveChildren(node)
				node.AppendChild(node, ast.NewString([]byte(title)))
			}
		case *ast.Image:
			node.Destination = append([]byte(Root+"/"), node.Destination...)
		}
	}
	var out strings.Builder
	err = markdown.Renderer().Render(&out, source, document)
	// These can only be goldmark's own tags, as it escapes text and leaves raw HTML out.
	return strings.NewReplacer(
		"<table>", `<div class="table-scroll" tabindex="0" role="group" aria-label="Table"><table class="table">`,
		"</table>", "</table></div>",
		"<th></th>", "<td></td>",
		"<pre>", `<pre tabindex="0">`,
	).Replace(out.String()), contents, err
}

// below lists all the nodes under one, in the order of the text.
func below(parent ast.Node) []ast.Node {
	var nodes []ast.Node
	for child := parent.FirstChild(); child != nil; child = child.NextSibling() {
		nodes = append(append(nodes, child), below(child)...)
	}
	return nodes
}

func wordsOf(parent ast.Node, source []byte) string {
	var words []byte
	for _, node := range below(parent) {
		if leaf, ok := node.(*ast.Text); ok {
			words = append(words, leaf.Value(source)...)
		}
	}
	return string(words)
}

// anchor names a heading as GitHub does, so that one link works there and here.
func anchor(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}
