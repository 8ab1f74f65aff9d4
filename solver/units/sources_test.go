package units

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// readers name the units that files and people may write, which no choice of system changes.
var readers = []string{"solver/units/", "solver/history/internal/unit/"}

var (
	// "m" alone is also a month and a form's value, so it counts only after a number or in brackets.
	writtenUnit = regexp.MustCompile(`m³|km²|\b[MG]Wh\b|\bMW\b|(^"|[\d}]|%[\d.]*[gfsv])( |\\u00a0)mm?\b|\B\(mm?\)|^"mm"$|>mm?<`)
	comment     = regexp.MustCompile(`(?m)(^|\s)//.*$`)
)

// textOf returns the parts of a source that a reader may come to see.
func textOf(name string, source []byte) (texts []string) {
	if path.Ext(name) != ".go" {
		return strings.Split(comment.ReplaceAllString(string(source), ""), "\n")
	}
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile(name, -1, len(source)), source, nil, 0)
	for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
		if kind == token.STRING {
			texts = append(texts, text)
		}
	}
	return texts
}

func TestOnlyThisPackageWritesAUnit(t *testing.T) {
	project, checked := os.DirFS("../.."), map[string]int{}
	err := fs.WalkDir(project, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || name == "static/lib" || name != "." && name[0] == '.'):
			return fs.SkipDir
		case !slices.Contains([]string{".go", ".templ", ".js"}, path.Ext(name)),
			slices.ContainsFunc([]string{"_test.go", "_templ.go", ".min.js"}, func(end string) bool { return strings.HasSuffix(name, end) }),
			slices.ContainsFunc(readers, func(start string) bool { return strings.HasPrefix(name, start) }):
			return nil
		}
		checked[path.Ext(name)]++
		source, err := fs.ReadFile(project, name)
		written := slices.DeleteFunc(textOf(name, source), func(text string) bool { return !writtenUnit.MatchString(text) })
		if len(written) > 0 {
			t.Errorf("%s writes a unit by hand: %s", name, strings.Join(written, " "))
		}
		return err
	})
	if err != nil || len(checked) != 3 {
		t.Errorf("checked %v: %v", checked, err)
	}
}

func TestAUnitWrittenByHandIsSeen(t *testing.T) {
	for _, c := range []struct {
		name, source string
		seen         bool
	}{
		{"a.go", `x := "5 hm³"`, true}, {"a.go", `x := n + " m"`, true}, {"a.go", `x := n + "\u00a0m"`, true}, {"a.go", `f("at %.6g m.")`, true},
		{"a.go", `f("Level (m)", 1)`, true}, {"a.go", `f("€/MWh")`, true}, {"a.templ", `<span>km²</span>`, true}, {"a.js", "`${level} m`", true},
		{"a.go", `x := 5 // hm³`, false}, {"a.go", `f("%d min ago", MWh)`, false}, {"a.js", `f(); // in hm³`, false},
	} {
		if slices.ContainsFunc(textOf(c.name, []byte(c.source)), writtenUnit.MatchString) != c.seen {
			t.Errorf("%s: want seen %v", c.source, c.seen)
		}
	}
}
