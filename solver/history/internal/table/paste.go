package table

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// OpenPaste cuts pasted text into cells. Unlike a file, it may hold a single column.
func OpenPaste(text string) (*Sheet, error) {
	text = cleaner.Replace(strings.ToValidUTF8(text, "\uFFFD"))
	f := textFile{lines: strings.Split(norm.NFKC.String(text), "\n")}
	sheet := &Sheet{Separator: '\t'}
	switch {
	case f.setsNumbersApart('\t'):
	case f.setsNumbersApart(';'):
		sheet.Separator = ';'
	case commaBetweenWords.MatchString(text):
		sheet.Separator = ','
	case !f.isOneColumn():
		if sheet.Separator = f.separator(); sheet.Separator == ',' && f.hasDecimalCommas() {
			sheet.Separator = Spaces
		}
	case spacedThousands.MatchString(text):
		return nil, errors.New("a space may set apart thousands here, or values; put semicolons between values, or leave out the spaces")
	}
	for i := 0; i < len(f.lines); i++ {
		more := f.quotedBreaks(i, sheet.Separator)
		if err := sheet.add(Row{Line: i + 1, Cells: split(strings.Join(f.lines[i:i+1+more], " "), sheet.Separator)}); err != nil {
			return nil, err
		}
		i += more
	}
	return sheet, nil
}

var (
	commaBetweenWords = regexp.MustCompile(`[\pL)"],[\pL"]`)
	// Spreadsheets write thousands with a no-break space, which this does not match.
	spacedThousands = regexp.MustCompile(`(?m)^[^\pL\n]*\d \d`)
)

// setsNumbersApart is false of a separator that stands only in a title.
func (f textFile) setsNumbersApart(separator byte) bool {
	return slices.ContainsFunc(f.lines, func(line string) bool {
		return strings.IndexByte(line, separator) >= 0 && slices.ContainsFunc(split(line, separator), number.Is)
	})
}

// isOneColumn is true when each line of figures holds one number, so that a comma in it is part of that.
func (f textFile) isOneColumn() (found bool) {
	for _, line := range f.lines {
		if word.HasDigit(line) && !strings.ContainsFunc(line, unicode.IsLetter) {
			if found = number.Is(strings.Trim(line, ` "`)); !found {
				return false
			}
		}
	}
	return found
}

// hasDecimalCommas is true when spaces set the lines out, and each comma is inside a number.
func (f textFile) hasDecimalCommas() bool {
	return !slices.ContainsFunc(f.lines, func(line string) bool {
		fields := strings.Fields(line)
		return slices.ContainsFunc(fields, func(field string) bool {
			return strings.Contains(field, ",") && word.HasDigit(field) && (len(fields) == 1 || !number.Is(field) || strings.HasSuffix(field, ","))
		})
	})
}
