package upload

import (
	"net/url"

	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/uploads"
)

// Series reads files of inflows or prices with the posted options.
//
// Deprecated: Read with [uploads.Series], and draw with [OfSeries].
func Series(kind history.Kind, files []history.File, posted url.Values) Panel {
	answers := uploads.Answers(posted, Prefix)
	reading, err := uploads.Series(kind, files, answers)
	return OfSeries(kind, len(files), answers, reading, err)
}

// Levels reads a table of levels, storages and areas with the posted options.
//
// Deprecated: Read with [uploads.Levels], and draw with [OfLevels].
func Levels(files []history.File, posted url.Values) Panel {
	answers := uploads.Answers(posted, Prefix)
	reading, err := uploads.Levels(files, answers)
	return OfLevels(answers, reading, err)
}
