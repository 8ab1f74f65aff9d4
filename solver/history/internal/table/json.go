package table

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// node is a JSON value, with its members in the order written.
type node struct {
	key, cell string
	// kind is '{' or '[', or 0 for a value that fits a cell.
	kind     json.Delim
	children []node
}

// jsonFile treats each list in a document as a sheet, named by its path.
type jsonFile struct {
	names []string
	lists []jsonList
}

type jsonList struct {
	// around holds the objects that the list lies in, whose plain values describe it.
	around []*node
	rows   func(add func([]string) error) error
}

const (
	maxNodes = 8_000_000
	maxDepth = 40
)

// looksLikeJSON tells a document from a table whose first heading is in brackets.
func looksLikeJSON(opening string) bool {
	rest := strings.TrimSpace(opening[min(1, len(opening)):])
	return strings.HasPrefix(opening, "{") || strings.HasPrefix(opening, "[") && (rest == "" || strings.ContainsAny(rest[:1], `{["]`))
}

// notANumber matches what Python writes for a gap, which is not JSON.
var notANumber = regexp.MustCompile(`([:\[,]\s*)(?:NaN|-?Infinity)\b`)

func openJSON(text string) (Book, error) {
	if strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") {
		text = notANumber.ReplaceAllString(text, "${1}null")
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	root, room := node{kind: '['}, maxNodes
	for decoder.More() {
		value, err := readNode(decoder, 0, &room)
		if errors.Is(err, LimitError("")) {
			return nil, err
		} else if err != nil {
			line := 1 + strings.Count(text[:min(int(decoder.InputOffset()), len(text))], "\n")
			return nil, fmt.Errorf("line %d: this JSON is cut short or damaged; download it again", line)
		}
		root.children = append(root.children, value)
	}
	if len(root.children) == 1 { // several are records, one on each line
		root = root.children[0]
	}
	f := &jsonFile{}
	if f.collect(&root, "", nil); len(f.lists) == 0 {
		return nil, errors.New("this JSON holds no list of records; download the data as CSV or as a workbook")
	}
	if len(f.lists) == 1 {
		f.names[0] = ""
	}
	return f, nil
}

func readNode(decoder *json.Decoder, depth int, room *int) (n node, err error) {
	if *room--; *room < 0 || depth > maxDepth {
		return n, OverLimit("the JSON is over the limit of %d million values or %d levels; export a longer step, or CSV", maxNodes/1_000_000, maxDepth)
	}
	token, err := decoder.Token()
	switch t := token.(type) {
	case string:
		n.cell = textCell(t)
	case json.Number:
		n.cell = t.String()
	case bool:
		n.cell = strconv.FormatBool(t)
	case json.Delim:
		for n.kind = t; decoder.More(); {
			var key json.Token
			if t == '{' {
				if key, err = decoder.Token(); err != nil {
					return n, err
				}
			}
			child, err := readNode(decoder, depth+1, room)
			if err != nil {
				return n, err
			}
			name, _ := key.(string)
			child.key = word.Normal(name)
			n.children = append(n.children, child)
		}
		if _, err = decoder.Token(); errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
	}
	return n, err
}

func (n *node) holdsOnly(kind json.Delim) bool {
	return len(n.children) > 0 && !slices.ContainsFunc(n.children, func(child node) bool { return child.kind != kind })
}

// holdsList reports whether a list of records, or a long list of values, lies anywhere inside.
func (n *node) holdsList() bool {
	const fewValues = 4 // flags, or a gauge's coordinates
	return slices.ContainsFunc(n.children, func(child node) bool {
		return child.kind == '[' && (len(child.children) > fewValues || len(child.children) > 1 && !child.holdsOnly(0)) || child.keyedByDate() || child.holdsList()
	})
}

func (n *node) keyedByDate() bool {
	return n.kind == '{' && len(n.children) > 1 && !slices.ContainsFunc(n.children, func(child node) bool {
		_, isDate := dates.Lex(child.key)
		return !isDate
	})
}

// collect finds records in a list or under their dates, rows of values, and columns side by side.
func (f *jsonFile) collect(n *node, path string, around []*node) {
	found := func(rows func(add func([]string) error) error) {
		if name := cmp.Or(path, "top"); len(f.lists) < maxMembers && !slices.Contains(f.names, name) {
			f.names, f.lists = append(f.names, name), append(f.lists, jsonList{around, rows})
		}
	}
	switch {
	case n.keyedByDate(), n.kind == '[' && n.holdsOnly('{') && len(n.children) > 1 && !n.holdsList():
		found(n.records)
		return
	case n.kind == '[' && n.holdsOnly('[') && n.children[0].holdsOnly(0):
		names := namesOfRows(around, len(n.children[0].children))
		found(func(add func([]string) error) error { return n.rows(names, add) })
		return
	case n.kind == '{':
		around = append(slices.Clip(around), n)
		if columns := n.columns(); len(columns) > 1 {
			found(func(add func([]string) error) error { return sideBySide(columns, add) })
		}
	}
	for i := range n.children {
		if child := &n.children[i]; child.kind != 0 {
			f.collect(child, strings.TrimPrefix(path+"."+cmp.Or(child.key, strconv.Itoa(i+1)), "."), around)
		}
	}
}

// flatten visits the plain values in a record by their path, passing over the lists of a table.
func (n *node) flatten(path string, visit func(path, cell string)) {
	switch {
	case n.kind == 0:
		visit(path, n.cell)
	case n.kind == '[' && len(n.children) > 0 && len(n.children) <= 2 && n.holdsOnly(0) && (len(n.children) == 1 || !number.Is(n.children[0].cell)):
		visit(path, n.children[0].cell)
	case n.kind == '{' && !n.keyedByDate():
		for i := range n.children {
			n.children[i].flatten(strings.TrimPrefix(path+"."+n.children[i].key, "."), visit)
		}
	}
}

func (n *node) records(add func([]string) error) error {
	var names []string
	places := map[string]int{}
	each := func(record *node, visit func(path, cell string)) {
		if n.kind == '{' {
			visit("date", record.key)
		}
		record.flatten("", func(path, cell string) { visit(cmp.Or(path, n.key, "value"), cell) })
	}
	for i := range n.children {
		each(&n.children[i], func(path, _ string) {
			if _, known := places[path]; !known {
				places[path], names = len(names), append(names, path)
			}
		})
	}
	err := add(names)
	for i := 0; i < len(n.children) && err == nil; i++ {
		cells := make([]string, len(names))
		each(&n.children[i], func(path, cell string) { cells[places[path]] = cell })
		err = add(cells)
	}
	return err
}

var headingKeys = word.NewSet("columns column fields header headers names cols")

// namesOfRows finds the headings that stand beside rows of bare values.
func namesOfRows(around []*node, width int) (names []string) {
	for _, object := range slices.Backward(around) {
		for _, member := range object.children {
			if !headingKeys.In(member.key) {
				continue
			}
			if names = strings.Split(member.cell, ","); member.kind == '[' {
				names = nil
			}
			for _, heading := range member.children {
				var parts []string
				heading.flatten("", func(_, cell string) { parts = append(parts, cell) })
				names = append(names, strings.Join(parts, " "))
			}
			if len(names) == width {
				return names
			}
		}
	}
	return nil
}

func (n *node) rows(names []string, add func([]string) error) error {
	// Charts are fed pairs of a Unix time and a value.
	if first := n.children[0].children; names == nil && len(first) == 2 && len(first[0].cell) >= len("100000000") {
		names = []string{"time", "value"}
	}
	err := add(names)
	for i := 0; i < len(n.children) && err == nil; i++ {
		var cells []string
		for _, value := range n.children[i].children {
			cells = append(cells, value.cell)
		}
		err = add(cells)
	}
	return err
}

// columns returns an object's longest lists of plain values.
func (n *node) columns() (columns []*node) {
	for i := range n.children {
		switch list := &n.children[i]; {
		case list.kind != '[' || len(list.children) < 2 || !list.holdsOnly(0):
		case len(columns) == 0 || len(list.children) > len(columns[0].children):
			columns = []*node{list}
		case len(list.children) == len(columns[0].children):
			columns = append(columns, list)
		}
	}
	return columns
}

func sideBySide(columns []*node, add func([]string) error) (err error) {
	for i := -1; i < len(columns[0].children) && err == nil; i++ {
		cells := make([]string, len(columns))
		for c, column := range columns {
			if cells[c] = column.key; i >= 0 {
				cells[c] = column.children[i].cell
			}
		}
		err = add(cells)
	}
	return err
}

func (f *jsonFile) Sheets() []string { return f.names }

func (f *jsonFile) Close() {}

// Read writes what describes the list as comments, then its headings and its records, a line each.
func (f *jsonFile) Read(name string, _ int) (*Sheet, error) {
	list, sheet := f.lists[slices.Index(f.names, name)], &Sheet{}
	const mostDetails = 150
	for _, object := range slices.Backward(list.around) {
		object.flatten("", func(path, cell string) {
			if len(sheet.Rows) < mostDetails && cell != "" {
				sheet.Rows = append(sheet.Rows, Row{Line: len(sheet.Rows) + 1, Cells: []string{path + ": " + cell}, Comment: true})
			}
		})
	}
	return sheet, list.rows(func(cells []string) error { return sheet.add(Row{Line: len(sheet.Rows) + 1, Cells: cells}) })
}
