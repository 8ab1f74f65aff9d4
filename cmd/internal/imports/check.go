package imports

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"slices"
	"strings"
)

const module = "github.com/forebay-hydro/forebay"

// file is a Go file that is not a test, whatever its build tags.
type file struct {
	path, pkg string
	// imports are the module's own packages, and uses the names taken from them.
	imports []string
	uses    []use
	// members are the fields and methods that it selects from values.
	members []string
}

type use struct{ pkg, name string }

// Check returns each way in which a module's source breaks the rules.
func (r Rules) Check(source fs.FS) ([]string, error) {
	files, err := readFiles(source)
	if err != nil {
		return nil, err
	}
	var faults []string
	graph := map[string][]string{}
	for _, f := range files {
		graph[f.pkg] = append(graph[f.pkg], f.imports...)
		if row, _ := r.place(f.pkg); row < 0 {
			faults = append(faults, f.pkg+" has no row in the table")
		} else if path.Base(f.path) != "deprecated.go" || !matches(f.pkg, r.Forwards...) {
			faults = slices.Concat(faults, r.wrongImports(f), r.wrongUses(f))
		}
	}
	for pkg := range graph {
		for from, barred := range r.Never {
			if !matches(pkg, from) {
				continue
			}
			if chain := reach(graph, pkg, barred); chain != nil {
				faults = append(faults, "must not reach: "+strings.Join(chain, " > "))
			}
		}
	}
	slices.Sort(faults)
	return slices.Compact(faults), nil
}

func matches(pkg string, patterns ...string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		root, tree := strings.CutSuffix(pattern, "/...")
		return pkg == root || tree && strings.HasPrefix(pkg, root+"/")
	})
}

// place returns a package's row, or -1, and its entry there.
func (r Rules) place(pkg string) (row int, entry string) {
	for row, entries := range r.Rows {
		for _, entry := range entries {
			if matches(pkg, entry) {
				return row, entry
			}
		}
	}
	return -1, ""
}

func (r Rules) wrongImports(f file) (faults []string) {
	row, entry := r.place(f.pkg)
	only, limited := r.Only[f.pkg]
	for _, imported := range f.imports {
		var why string
		switch itsRow, itsEntry := r.place(imported); {
		case matches(imported, r.TestHelpers...) && !matches(f.pkg, r.TestHelpers...):
			why = "is for tests"
		case itsRow >= 0 && itsRow <= row && itsEntry != entry:
			why = "is not in a lower row"
		case limited && !matches(imported, only...):
			why = "is not on its list"
		default:
			continue
		}
		faults = append(faults, fmt.Sprintf("%s imports %s, which %s", f.path, imported, why))
	}
	return faults
}

func (r Rules) wrongUses(f file) (faults []string) {
	if !matches(f.pkg, r.Views) || matches(f.pkg, r.TestHelpers...) {
		return nil
	}
	for _, u := range f.uses {
		if reader := r.Readers[u.pkg]; reader != nil && reader.MatchString(u.name) {
			faults = append(faults, fmt.Sprintf("%s uses %s.%s, but views only draw", f.path, path.Base(u.pkg), u.name))
		}
	}
	for _, member := range f.members {
		if slices.Contains(r.Builders, member) {
			faults = append(faults, fmt.Sprintf("%s builds an instance with %s, but views only draw", f.path, member))
		}
	}
	return faults
}

// reach returns a shortest chain of imports from a package to a barred one, or nil.
func reach(graph map[string][]string, from string, barred []string) []string {
	seen := map[string]bool{from: true}
	for chains := [][]string{{from}}; len(chains) > 0; chains = chains[1:] {
		chain := chains[0]
		last := chain[len(chain)-1]
		if matches(last, barred...) {
			return chain
		}
		for _, next := range graph[last] {
			if !seen[next] {
				seen[next] = true
				chains = append(chains, append(slices.Clip(chain), next))
			}
		}
	}
	return nil
}

func readFiles(source fs.FS) (files []file, err error) {
	err = fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir // as the go command does
		case entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		f, err := readFile(source, name)
		files = append(files, f)
		return err
	})
	return files, err
}

func readFile(source fs.FS, name string) (file, error) {
	f := file{path: name, pkg: path.Dir(name)}
	text, err := fs.ReadFile(source, name)
	if err != nil {
		return f, err
	}
	syntax, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
	if err != nil {
		return f, err
	}
	byLocalName := map[string]string{}
	for _, spec := range syntax.Imports {
		if pkg, own := strings.CutPrefix(strings.Trim(spec.Path.Value, "\"`"), module+"/"); own {
			local := path.Base(pkg)
			if spec.Name != nil {
				local = spec.Name.Name // the linter refuses dot imports
			}
			f.imports, byLocalName[local] = append(f.imports, pkg), pkg
		}
	}
	for node := range ast.Preorder(syntax) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if local, ok := selector.X.(*ast.Ident); ok && byLocalName[local.Name] != "" {
				f.uses = append(f.uses, use{byLocalName[local.Name], selector.Sel.Name})
			} else {
				f.members = append(f.members, selector.Sel.Name)
			}
		}
	}
	return f, nil
}
