package history

import "github.com/forebay-hydro/forebay/solver"

// Warnings lists the reasons to doubt a series.
func Warnings(series solver.Series) []solver.SeriesWarning { return series.Warnings }
