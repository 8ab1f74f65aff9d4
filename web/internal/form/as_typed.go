package form

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// What was typed with a unit is kept with the instance, so that the form can show it again.

// Past these limits the figures come back in the form's units. The instance's own are higher.
const mostTypedTexts, longestTypedText = 10_000, 50_000

// entries visits the sets of controls that give one quantity together: a field, a row of periods, or the level table with its answers.
func (f *Form) entries(root []group, visit func(fields []*field)) {
	f.walk(root, func(parent *group, fld *field) {
		switch {
		case fld.bind.kinds == nil:
		case strings.HasSuffix(fld.name, levelRowsField):
			visit([]*field{fld, {name: answerName(fld.name)}})
		case parent.cells == nil:
			visit([]*field{fld})
		case fld == &parent.fields[0]:
			row := make([]*field, len(parent.fields))
			for i := range row {
				row[i] = &parent.fields[i]
			}
			if name := parent.cells.kindField; name != "" {
				row = append(row, &field{name: name})
			}
			visit(row)
		}
	})
}

// typedTexts lists the entries of a draft that has been read, if they have a unit which the form would not write itself.
func (f *Form) typedTexts(d *draft, root []group) (all []solver.TypedText) {
	// Writing may round, which must not change how the page is read.
	defer func(kept *rounded) { f.rounded = kept }(f.rounded)
	f.rounded = f.figures().clone()
	textOf := func(fld *field) string { return strings.ReplaceAll(strings.TrimSpace(f.text(fld.name)), "\r\n", "\n") }
	f.entries(root, func(fields []*field) {
		if !slices.ContainsFunc(fields, func(fld *field) bool {
			return fld.bind.kinds != nil && typed.HasUnit(textOf(fld)) && (!fld.bind.writesUnit || textOf(fld) != fld.bind.format())
		}) {
			return
		}
		for _, fld := range fields {
			if text := textOf(fld); text != "" && canBeKept(text) && len(all) < mostTypedTexts {
				all = append(all, solver.TypedText{Field: d.nameInInstance(fld.name), Text: text})
			}
		}
	})
	if mark := f.mark(); len(all) > 0 && mark != usualMark(f.Units()) && (mark == typed.Point || mark == typed.Comma) {
		all = append(all, solver.TypedText{Field: markField, Text: string(mark)})
	}
	for _, lake := range d.lakes() {
		if lake.text(levelSourceField) == fromRecords {
			all = append(all, solver.TypedText{Field: d.nameInInstance(lake.prefix + levelSourceField), Text: fromRecords})
		}
	}
	slices.SortFunc(all, func(a, b solver.TypedText) int { return cmp.Compare(a.Field, b.Field) })
	return all
}

func canBeKept(text string) bool {
	return len(text) <= longestTypedText && utf8.ValidString(text) &&
		!strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' })
}

// nameInInstance is the name that a field has once the slots that are off leave no gap, and users and sites stand in their order.
func (d *draft) nameInInstance(name string) string {
	if key, rest := cutSite(name); key != "" {
		s := d.siteAt(key)
		return d.pathOf(s) + s.nameInInstance(rest)
	}
	list, rest, _ := strings.Cut(name, "[")
	number, part, _ := strings.Cut(rest, "].")
	slot, _ := parseInt(number)
	switch list {
	case "demands":
		slot = d.servedBefore(slot)
	case "guarantees":
		slot = len(slices.DeleteFunc(slices.Clone(d.guarantees[:slot]), func(g guaranteeSlot) bool { return !g.on }))
	default:
		return name
	}
	return fmt.Sprintf("%s[%d].%s", list, slot, part)
}

// showAsTyped puts back each entry that still gives the instance's value: a sweep or a program may have changed it since.
func (f *Form) showAsTyped(kept []solver.TypedText) {
	if len(kept) == 0 {
		return
	}
	texts := map[string]string{}
	for _, one := range kept {
		texts[one.Field] = one.Text
	}
	if mark := typed.Mark(texts[markField]); mark == typed.Point || mark == typed.Comma {
		f.values.Set(markField, string(mark))
	}
	var entries [][]*field
	f.entries(layout(f.emptyDraft()), func(fields []*field) {
		if slices.ContainsFunc(fields, func(fld *field) bool { return texts[fld.name] != "" }) {
			entries = append(entries, fields)
		}
	})
	reading := func() (in solver.Instance, faults int) {
		in = f.read(func(string, string) { faults++ }).instance()
		in.Typed = nil
		return in, faults
	}
	want, wantFaults := reading()
	// All are tried at once, and then by halves, as each try reads the whole form.
	triesLeft := 60
	var try func(some [][]*field)
	try = func(some [][]*field) {
		if triesLeft--; triesLeft < 0 || len(some) == 0 {
			return
		}
		written := map[string]string{}
		for _, fld := range slices.Concat(some...) {
			written[fld.name] = f.text(fld.name)
			f.values.Set(fld.name, texts[fld.name])
		}
		if got, faults := reading(); faults == wantFaults && reflect.DeepEqual(got, want) {
			return
		}
		for name, text := range written {
			f.values.Set(name, text)
		}
		if half := len(some) / 2; half > 0 {
			try(some[:half])
			try(some[half:])
		}
	}
	try(entries)
}
