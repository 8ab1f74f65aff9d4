package typed

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

var (
	dayFirst   = regexp.MustCompile(`(?i)^(?P<day>\d\d?)(?:st|nd|rd|th)?[ .\-]*(?P<month>\pL{3,})\.?(?P<level>$|[\s,:=].*)`)
	monthFirst = regexp.MustCompile(`(?i)^(?P<month>\pL{3,})[ .\-]*(?P<day>\d\d?)(?:st|nd|rd|th)?(?P<level>$|[\s,:=].*)`)
	isoDate    = regexp.MustCompile(`^\d{4}-(\d\d)-(\d\d)($|[\s,:=].*)`)
	plainText  = strings.NewReplacer("\u00a0", " ", "\ufeff", "", `"`, "")
)

// DatedLevels reads a rule curve such as "1 Apr 3525 ft; July 1 3600", with a line or a semicolon for each
// date. A first line of headings may give the unit, and the year of a date such as 2027-04-01 is passed over.
func (r Reader) DatedLevels(text string) ([]solver.DatedLevel, error) {
	var points []solver.DatedLevel
	var levels []string
	headings := ""
	for piece := range strings.FieldsFuncSeq(plainText.Replace(text), func(r rune) bool { return r == ';' || r == '\n' || r == '\r' }) {
		piece = strings.Trim(piece, " \t,")
		point, level, dated := cutDay(piece)
		switch last := len(levels) - 1; {
		case piece == "":
		case dated:
			points, levels = append(points, point), append(levels, level)
		case last >= 0 && levels[last] == "":
			levels[last] = piece
		case last < 0 && !strings.ContainsAny(piece, "0123456789"):
			headings += " " + piece
		default:
			return nil, Errorf("%s does not start with a day and a month's name, such as 1 Apr.", Quote(piece))
		}
	}
	if len(points) == 0 {
		return nil, Errorf("Give each level after its date, such as 1 Apr.")
	}
	r = r.Among(levels)
	for i, level := range levels {
		day := FormatDay(points[i].Month, points[i].Day)
		if level == "" {
			return nil, Errorf("%s has no level.", day)
		}
		if !HasUnit(level) {
			level += heightIn(headings)
		}
		q, err := r.Quantity(level, units.Level)
		if err != nil {
			return nil, Errorf("%s: %s", day, err)
		}
		points[i].Level = q.Value
	}
	return points, nil
}

func cutDay(text string) (point solver.DatedLevel, rest string, found bool) {
	const between = " \t,:="
	if match := isoDate.FindStringSubmatch(text); match != nil {
		point.Month, _ = strconv.Atoi(match[1])
		point.Day, _ = strconv.Atoi(match[2])
		return point, strings.TrimLeft(match[3], between), point.Month >= 1 && point.Month <= 12
	}
	for _, spelling := range []*regexp.Regexp{dayFirst, monthFirst} {
		match := spelling.FindStringSubmatch(text)
		for month := time.January; match != nil && month <= time.December; month++ {
			if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(match[spelling.SubexpIndex("month")])) {
				point.Month = int(month)
				point.Day, _ = strconv.Atoi(match[spelling.SubexpIndex("day")])
				return point, strings.TrimLeft(match[spelling.SubexpIndex("level")], between), true
			}
		}
	}
	return point, "", false
}

var headingWord = regexp.MustCompile(`\pL+`)

// heightIn returns the last unit of level that headings name, after a space.
func heightIn(headings string) (found string) {
	for _, word := range headingWord.FindAllString(headings, -1) {
		if u, _ := unitOf(word, ""); u.kind == units.Level {
			found = " " + word
		}
	}
	return found
}

// FormatDay writes a day of any year so that DatedLevels reads it back.
func FormatDay(month, day int) string { return fmt.Sprintf("%d %.3s", day, time.Month(month)) }
