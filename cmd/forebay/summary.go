package main

import (
	"fmt"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// summary gives a result page's opening words and its tables of policies as plain text.
func summary(report *study.Report) string {
	view := result.View{Report: report, Units: report.Instance.Units.System()}
	var text strings.Builder
	title := view.Title()
	if report.Instance.Synthetic {
		title += " (synthetic inflows and prices)"
	}
	text.WriteString(wrap(title) + outlookSummary(view))
	answers := view.Answers()
	for i, policies := range view.PolicyTables() {
		for _, paragraph := range append([]string{answers[i].Headline()}, answers[i].Details...) {
			text.WriteString("\n" + wrap(paragraph))
		}
		text.WriteString("\n" + columns(policyRows(policies)))
	}
	if replay := view.LongRunReplay(); replay.Title != "" {
		replay.Tables[0].Scope = replay.Scope
		text.WriteString("\n" + wrap(replay.Lead[0]) + "\n" + columns(policyRows(replay.Tables[0])))
	}
	for _, users := range []result.Section{view.LongRunUsers(), view.OtherUsers()} {
		for _, table := range users.Tables {
			table.Scope = users.Scope
			text.WriteString("\n" + columns(policyRows(table)))
		}
	}
	text.WriteString(valleySummary(view) + stressSummary(view))
	if report.Map != nil {
		heading := result.Answer{Scope: view.Scope(), Sentence: "Best odds of keeping a level (rows) and reaching a gain (columns); --json has the whole map:"}
		if !view.HasLevel() {
			heading.Sentence = "Best odds of " + report.Success() + ", by target; --json has the whole map:"
		} else if len(report.Instance.Sites) > 0 {
			heading.Sentence = strings.Replace(heading.Sentence, "a level", "a level in “"+view.Mapped().SiteName()+"”", 1)
		}
		text.WriteString("\n" + wrap(heading.Headline()))
		text.WriteString("\n" + columns(mapRows(view)))
	}
	// Names come from the instance's file, and must not steer the terminal.
	return strings.Map(func(r rune) rune {
		if r == '\u00a0' || r != '\n' && unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text.String())
}

func policyRows(table result.Table) [][]string {
	head := []string{table.Scope}
	for _, column := range table.Columns {
		head = append(head, column.Name)
	}
	rows := [][]string{head}
	for _, row := range table.Rows {
		line := []string{row.Name}
		for _, cell := range row.Cells {
			line = append(line, cell.Text)
		}
		rows = append(rows, line)
	}
	return rows
}

func mapRows(view result.View) [][]string {
	m, currency := view.Map, view.Instance.Currency
	gains := spaced(len(m.Gains), 6)
	head := []string{""}
	for _, g := range gains {
		head = append(head, format.Money(m.Gains[g], currency))
	}
	rows := [][]string{head}
	for _, l := range spaced(len(m.Levels), 11) {
		line := []string{view.Units.Write(units.Volume.Of(m.Levels[l]), format.Number)}
		if !view.HasLevel() {
			line[0] = ""
		}
		for _, g := range gains {
			line = append(line, format.Probability(view.MapOdds()[l][g]))
		}
		rows = append(rows, line)
	}
	return rows
}

// spaced picks at most that many indices below count, evenly and with both ends.
func spaced(count, most int) []int {
	picked := make([]int, min(count, most))
	for i := 1; i < len(picked); i++ {
		picked[i] = i * (count - 1) / (len(picked) - 1)
	}
	return picked
}

// columns aligns the first cell of each row to the left, and the others to the right.
func columns(rows [][]string) string {
	width := 0
	for _, row := range rows {
		width = max(width, utf8.RuneCountInString(row[0]))
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 0, ' ', tabwriter.AlignRight)
	for _, row := range rows {
		fmt.Fprintf(table, "%-*s\t   %s\t\n", width, row[0], strings.Join(row[1:], "\t   "))
	}
	_ = table.Flush() // a builder takes everything
	return text.String()
}

func wrap(paragraph string) string {
	const width = 90
	var lines []string
	for word := range strings.SplitSeq(paragraph, " ") {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}
