package components

import (
	"context"
	"fmt"
	"net/url"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/result"
)

// pairFields are the query's names for the two policies.
var pairFields = []string{"first", "second"}

// withPairAssets is for the pages that show a pair or may come to. The brief does without them.
func withPairAssets(page Page) Page {
	page = withStyle(page, "css/pair.css")
	page.Scripts = append(slices.Clone(page.Scripts), "js/pair.js")
	return page
}

// servedForPair is served for a figure that depends on the two policies chosen.
func servedForPair(ctx context.Context, f chart.Figure, dataPath string, p result.Pairing) chart.Figure {
	if f = served(ctx, f, dataPath); dataPath != "" {
		f.DataURL += "?" + url.Values{pairFields[0]: {p.Sides[0].Value}, pairFields[1]: {p.Sides[1].Value}}.Encode()
	}
	return f
}

// allGains folds the overlay of all policies away, below a pair that says what its lead would.
func allGains(v result.View) result.Section {
	s := v.Gains()
	if s.Title != "" {
		s.Title, s.Lead, s.Folded = "The gains of all policies, overlaid", nil, true
	}
	return s
}

// wholePercent calls no year impossible that has happened.
func wholePercent(share float64) string {
	switch {
	case share > 0 && share < 0.005:
		return "<1%"
	case share < 1 && share >= 0.995:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func outOf100(share float64) string { return fmt.Sprintf("%.1f", 100*share) }
