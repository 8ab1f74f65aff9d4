package main

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/result"
)

// valleySummary gives the leading question's plants, and whose water keeps the promises. It is empty for a lake alone.
func valleySummary(view result.View) (text string) {
	parts := view.Valley()
	if len(parts) == 0 {
		return ""
	}
	plants, table := parts[0].Plants, parts[0].Plants.Tables[0]
	table.Scope = table.Corner
	text = "\n" + wrap(result.Answer{Scope: plants.Scope, Sentence: plants.Lead[0]}.Headline()) + "\n" + columns(policyRows(table))
	for _, paragraph := range slices.Concat(parts[0].Whose.Lead, []string{view.WithoutGainTargets()}) {
		if paragraph != "" {
			text += "\n" + wrap(paragraph)
		}
	}
	return text
}
