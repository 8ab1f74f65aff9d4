// Package uploads reads uploaded records and level tables with the options that were typed or
// chosen beside them.
package uploads

import (
	"errors"
	"net/url"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/web/internal/answers"
)

// Answers picks the posted values whose names start with prefix and that are not blank. They are
// keyed by the rest of the name, which is a flag of the import command.
func Answers(posted url.Values, prefix string) url.Values {
	given := url.Values{}
	for name, texts := range posted {
		option, isOption := strings.CutPrefix(name, prefix)
		for _, text := range texts {
			if text = strings.TrimSpace(text); isOption && text != "" {
				given.Add(option, text)
			}
		}
	}
	return given
}

// Series reads files of inflows or prices. Like history.Read, it gives the choices that the files
// allow even with an error.
func Series(kind history.Kind, files []history.File, given url.Values) (*history.Reading, error) {
	options, fault := answers.Series(kind, given)
	reading, err := history.Read(files, options)
	if fault != nil {
		return &history.Reading{Choices: reading.Choices}, fault
	}
	return reading, err
}

// Levels reads a table of levels, storages and areas, as Series does a record.
func Levels(files []history.File, given url.Values) (*history.LevelReading, error) {
	if len(files) != 1 {
		return &history.LevelReading{}, errors.New("choose one file")
	}
	options, fault := answers.Levels(given)
	reading, err := history.ReadLevels(files[0], options)
	if fault != nil {
		return &history.LevelReading{Choices: reading.Choices}, fault
	}
	return reading, err
}
