package strictjson

import (
	"reflect"
	"strings"
	"sync"
)

type field struct {
	name     string
	index    []int
	required bool
	// unless and with name fields, as Decode says.
	unless, with string
}

var fieldsByType sync.Map

// fieldsOf lists a struct's JSON fields, with those of embedded structs.
func fieldsOf(t reflect.Type) []field {
	if known, ok := fieldsByType.Load(t); ok {
		return known.([]field)
	}
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if name != "" && name != "-" {
			fields = append(fields, field{
				name: name, index: f.Index, required: !strings.Contains(options, "omit"), unless: f.Tag.Get("unless"), with: f.Tag.Get("with"),
			})
		}
	}
	fieldsByType.Store(t, fields)
	return fields
}

// excused reports whether the rest of an object lets a required field be left out.
func (f field) excused(object reflect.Value) bool {
	return f.unless != "" && !object.FieldByName(f.unless).IsZero() || f.with != "" && object.FieldByName(f.with).IsZero()
}

// suggest says what an unknown name may have stood for.
func suggest(unknown string, fields []field) string {
	unknown = strings.ToLower(unknown)
	nearest, least := "", 0
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
		if len(unknown) > 2*len(f.name)+2 {
			continue
		}
		edits := editDistance(unknown, f.name)
		if edits <= max(1, len(f.name)/3) && (nearest == "" || edits < least) {
			nearest, least = f.name, edits
		}
	}
	if nearest != "" {
		return `Did you mean "` + nearest + `"?`
	}
	return "The fields here are " + strings.Join(names, ", ") + "."
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours from a to b.
func editDistance(a, b string) int {
	edits := make([][]int, len(a)+1)
	for i := range edits {
		edits[i] = make([]int, len(b)+1)
		for j := range edits[i] {
			if i == 0 || j == 0 {
				edits[i][j] = i + j
				continue
			}
			change := edits[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			edits[i][j] = min(change, edits[i-1][j]+1, edits[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				edits[i][j] = min(edits[i][j], edits[i-2][j-2]+1)
			}
		}
	}
	return edits[len(a)][len(b)]
}
