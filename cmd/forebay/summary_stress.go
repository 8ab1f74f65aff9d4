package main

import (
	"strings"

	"github.com/forebay-hydro/forebay/components/result"
)

// stressSummary gives the page's section on stress as plain text. It is empty without one.
func stressSummary(view result.View) string {
	s := view.StressTests()
	if s.Title == "" {
		return ""
	}
	text := "\n" + wrap(result.Answer{Scope: s.Scope, Sentence: s.Title + ":"}.Headline())
	for _, paragraph := range s.Lead {
		text += "\n" + wrap(paragraph)
	}
	for _, table := range s.Tables {
		rows := [][]string{{""}, {""}}
		for _, column := range table.Columns {
			rows[0], rows[1] = append(rows[0], column.Name), append(rows[1], column.Note)
		}
		for _, row := range table.Rows {
			line := []string{strings.Join(strings.Fields(row.Name), " ")}
			for _, cell := range row.Cells {
				line = append(line, strings.TrimSpace(cell.Aside+" "+cell.Text))
			}
			rows = append(rows, line)
		}
		text += "\n" + wrap(table.Title+":") + columns(rows)
	}
	return text
}
