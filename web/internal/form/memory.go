package form

import (
	"encoding/json"
	"strings"
)

// memoryField carries what was typed and is no longer on the page, since the server keeps nothing.
const memoryField = "memory"

type memory struct {
	// Rows holds the controls of the rows that a lower count took away, by name.
	Rows map[string]string `json:"rows,omitempty"`
	// Originals holds what a change of calendar has converted, by the name of its field.
	Originals map[string]original `json:"originals,omitempty"`
}

// original is a value as it was typed. It stands for as long as the page shows what was made of it.
type original struct {
	Calendar string   `json:"calendar"`
	Texts    []string `json:"texts"`
	// Shown holds the texts that took its place.
	Shown []string `json:"shown"`
	// Base is set for a row that was typed by editing a converted one.
	Base *conversion `json:"base,omitempty"`
}

// conversion is a row as it was typed by months or weeks, and what was made of it by the other.
type conversion struct {
	From  string   `json:"from"`
	Typed []string `json:"typed"`
	To    string   `json:"to"`
	Made  []string `json:"made"`
}

// recall puts the rows that were taken away back among the values, in case they are drawn again.
func (f *Form) recall() {
	f.memory = &memory{}
	if json.Unmarshal([]byte(f.text(memoryField)), f.memory) != nil {
		*f.memory = memory{}
	}
	for name, text := range f.memory.Rows {
		if isInRow(name) && !f.values.Has(name) {
			f.values.Set(name, text)
		}
	}
}

// isInRow is true of the controls that come and go with a count.
func isInRow(name string) bool {
	return strings.Contains(name, "[") || name != regimeCountField && strings.HasPrefix(name, "regimes.")
}

// remember sets aside the values that root has no control for.
func (f *Form) remember(root []group) {
	if f.memory == nil {
		return // the values that an instance leaves unused are the starter's
	}
	rows := map[string]string{}
	for name := range f.values {
		if isInRow(name) {
			rows[name] = f.text(name)
		}
	}
	walk(root, always, func(_ *group, fld *field) { delete(rows, fld.name) })
	f.values.Set(memoryField, "")
	if f.memory.Rows = rows; len(rows)+len(f.memory.Originals) > 0 {
		encoded, _ := json.Marshal(f.memory) // strings always encode
		f.values.Set(memoryField, string(encoded))
	}
}
