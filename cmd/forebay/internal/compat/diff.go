package compat

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// tolerance is relative, and allows for sums taken in another order and no more.
const tolerance = 1e-12

var (
	// versionFields hold constants, which may change.
	versionFields = []string{"solver_version", "format_version"}
	// policyLists may have new entries after the released ones.
	policyLists = []string{"decisions"}
)

// Difference is one way in which the tree's JSON departs from a release's.
type Difference struct {
	// Path leads to the value, and Field is the same with "[]" for every index.
	Path, Field string
	What        string
}

func (d Difference) String() string { return d.Path + ": " + d.What }

// Fields is a set of paths such as "chance.iterations[].gain".
type Fields map[string]bool

// Under returns the fields below a prefix, without it.
func (f Fields) Under(prefix string) Fields {
	under := Fields{}
	for field := range f {
		if rest, ok := strings.CutPrefix(field, prefix); ok {
			under[rest] = true
		}
	}
	return under
}

// Diff compares two JSON documents field by field. The tree may add fields, but none of those that
// the release knew: it left these out because they were zero, so their value has changed.
func Diff(released, tree []byte, known Fields) ([]Difference, error) {
	was, err := decode(released)
	if err != nil {
		return nil, fmt.Errorf("the release's JSON: %w", err)
	}
	is, err := decode(tree)
	if err != nil {
		return nil, fmt.Errorf("the tree's JSON: %w", err)
	}
	d := differ{known: known}
	d.values(place{}, was, is)
	return d.found, nil
}

// decode keeps numbers as text, since a seed does not fit a float.
func decode(text []byte) (value any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return value, err
}

type place struct{ path, field, name string }

func (p place) member(name string) place {
	if p.path == "" {
		return place{name, name, name}
	}
	return place{p.path + "." + name, p.field + "." + name, name}
}

func (p place) item(i int) place {
	return place{path: fmt.Sprintf("%s[%d]", p.path, i), field: p.field + "[]"}
}

type differ struct {
	known Fields
	found []Difference
}

func (d *differ) add(at place, format string, args ...any) {
	d.found = append(d.found, Difference{at.path, at.field, fmt.Sprintf(format, args...)})
}

func (d *differ) values(at place, was, is any) {
	switch was := was.(type) {
	case map[string]any:
		if is, ok := is.(map[string]any); ok {
			d.objects(at, was, is)
			return
		}
	case []any:
		if is, ok := is.([]any); ok {
			d.lists(at, was, is)
			return
		}
	case json.Number:
		if is, ok := is.(json.Number); ok && sameNumber(was, is) {
			return
		}
	default:
		if was == is {
			return
		}
	}
	d.add(at, "was %s, is %s", brief(was), brief(is))
}

func (d *differ) objects(at place, was, is map[string]any) {
	for _, name := range slices.Sorted(maps.Keys(was)) {
		if value, kept := is[name]; !kept {
			d.add(at.member(name), "was %s, is absent", brief(was[name]))
		} else if !slices.Contains(versionFields, name) {
			d.values(at.member(name), was[name], value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(is)) {
		if _, had := was[name]; !had && d.known[at.member(name).field] {
			d.add(at.member(name), "was absent, is %s", brief(is[name]))
		}
	}
}

func (d *differ) lists(at place, was, is []any) {
	if len(is) < len(was) || len(is) > len(was) && !slices.Contains(policyLists, at.name) {
		d.add(at, "had %d entries, has %d", len(was), len(is))
	}
	for i := range min(len(was), len(is)) {
		d.values(at.item(i), was[i], is[i])
	}
}

func sameNumber(a, b json.Number) bool {
	if a == b {
		return true
	}
	x, errX := a.Float64()
	y, errY := b.Float64()
	if whole := !strings.ContainsAny(string(a+b), ".eE"); whole {
		return x == 0 && y == 0 // one may be -0
	}
	return errX == nil && errY == nil && math.Abs(x-y) <= tolerance*max(math.Abs(x), math.Abs(y))
}

func brief(value any) string {
	text, _ := json.Marshal(value) // it came from JSON
	return fmt.Sprintf("%.300s", text)
}

// Summary has a line for each field that differs, since one changed figure moves thousands.
func Summary(differences []Difference) string {
	counts := map[string]int{}
	var firsts []Difference
	for _, d := range differences {
		if counts[d.Field]++; counts[d.Field] == 1 {
			firsts = append(firsts, d)
		}
	}
	var text strings.Builder
	for _, d := range firsts {
		text.WriteString("\n" + d.String())
		if more := counts[d.Field] - 1; more > 0 {
			fmt.Fprintf(&text, " (and %d more like it)", more)
		}
	}
	return text.String()
}
