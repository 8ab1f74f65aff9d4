package history

import (
	"fmt"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
)

// combine returns the spans of each gauge, and the sign that links their sources. Files are joined
// end to end unless they are to be added; a file's columns are added unless they follow one another.
func (r *Reading) combine(byFile [][]*column, s settings) (gauges [][]resample.Span, link string, err error) {
	inTurn, err := r.columnsInTurn(byFile, s)
	if err != nil {
		return nil, "", err
	}
	for f, columns := range byFile {
		src := columns[0].source
		if f > 0 && s.Combine != "add" && !inTurn && len(columns) != len(gauges) {
			return nil, "", src.blame(fmt.Errorf("it has %d of the chosen columns and %s has %d, so they cannot be joined", len(columns), byFile[0][0].source.name, len(gauges)))
		}
		for i, c := range columns {
			if inTurn {
				i = 0
			}
			if i == len(gauges) || s.Combine == "add" {
				gauges = append(gauges, c.spans())
				continue
			}
			joined, overlap, disagreement := resample.Join(gauges[i], c.spans())
			if disagreement != nil && s.Combine == "" {
				return nil, "", r.whichFile(src, *disagreement)
			}
			if gauges[i] = joined; overlap > 0 {
				r.notef("%s: Passed over, as an earlier %s covers their dates: %s.", src.name, map[bool]string{true: "column", false: "file"}[f == 0], count(overlap, "value"))
			}
		}
	}
	if len(gauges) > 1 {
		return gauges, " + ", nil
	}
	return gauges, ", ", nil
}

func (r *Reading) whichFile(src *source, disagreement time.Time) error {
	const cause = "it overlaps an earlier file and gives another value for %s"
	if src.siblings != nil {
		return src.blame(ask.New(ask.Member, src.siblings, cause+"; choose one, or combine them by joining or adding", periodName(disagreement, oneDay)))
	}
	return src.blame(ask.New(ask.Combine, r.Choices[ask.Combine], cause, periodName(disagreement, oneDay)))
}

// columnsInTurn reports whether the chosen columns are one gauge, as when a sensor was replaced.
func (r *Reading) columnsInTurn(byFile [][]*column, s settings) (bool, error) {
	at := slices.IndexFunc(byFile, func(columns []*column) bool { return len(columns) > 1 })
	if at < 0 || s.Combine == "add" {
		return false, nil
	}
	overlap := 0.0
	for _, columns := range byFile {
		var picked []layout.Column
		for _, c := range columns {
			picked = append(picked, c.Column)
		}
		overlap = max(overlap, columns[0].source.overlap(picked))
	}
	switch {
	case s.Combine == "join": // of several files, it may be said of the files alone
		return len(byFile) == 1 || overlap < mostlyApart || s.Kind == Price, nil
	case overlap == 0:
		r.notef("The columns follow one another with no date in common, so they were joined into one record.")
		return true, nil
	case overlap < mostlyApart:
		return false, byFile[at][0].source.blame(ask.New(ask.Combine, r.Choices[ask.Combine], "the chosen columns have few dates in common, so they may be one gauge or several"))
	}
	return false, nil
}
