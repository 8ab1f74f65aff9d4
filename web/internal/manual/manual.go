// Package manual turns the Markdown of package docs into the pages under /help.
package manual

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/forebay-hydro/forebay/docs"
)

// Root is the address of the index.
const Root = "/help"

const indexFile = "README.md"

// Page is one file of the manual.
type Page struct {
	Title string
	// path is the page's address, and html all that follows its title.
	path, html string
	contents   []heading
}

type heading struct {
	level    int
	id, text string
}

// The manual is read when somebody first asks for it.
var embedded = sync.OnceValues(func() (map[string]Page, error) { return read(docs.Files()) })

// Find returns the page at an address. The error is fs.ErrNotExist if there is none.
func Find(path string) (Page, error) {
	pages, err := embedded()
	page, ok := pages[path]
	if err == nil && !ok {
		err = fs.ErrNotExist
	}
	return page, err
}

// Picture returns a PNG file that a page shows.
func Picture(name string) ([]byte, error) { return fs.ReadFile(docs.Files(), name) }

func pathOf(file string) string {
	if file == indexFile {
		return Root
	}
	return Root + "/" + strings.TrimSuffix(file, ".md")
}

// read returns the pages by their addresses.
func read(files fs.FS) (map[string]Page, error) {
	names, err := fs.Glob(files, "*.md")
	if err != nil {
		return nil, err
	}
	sources, titles := map[string]string{}, map[string]string{}
	for _, name := range names {
		source, err := fs.ReadFile(files, name)
		if err != nil {
			return nil, err
		}
		// A checkout on Windows may have other line ends.
		first, rest, _ := strings.Cut(strings.ReplaceAll(string(source), "\r\n", "\n"), "\n")
		title, titled := strings.CutPrefix(first, "# ")
		if !titled {
			return nil, fmt.Errorf("%s does not start with its title", name)
		}
		sources[name], titles[name] = rest, title
	}
	unlisted := slices.DeleteFunc(names, func(name string) bool {
		return name == indexFile || strings.Contains(sources[indexFile], "]("+name+")")
	})
	if len(unlisted) > 0 {
		sources[indexFile] += "\n## Further pages\n\n"
	}
	for _, name := range unlisted {
		sources[indexFile] += fmt.Sprintf("- [%s](%[1]s)\n", name)
	}
	pages := map[string]Page{}
	for name, source := range sources {
		page := Page{Title: titles[name], path: pathOf(name)}
		if page.html, page.contents, err = toHTML([]byte(source), titles); err != nil {
			return nil, err
		}
		pages[page.path] = page
	}
	return pages, nil
}
