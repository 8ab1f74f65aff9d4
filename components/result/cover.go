package result

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The longest title and comment, in characters. More would push the answer off the first printed page.
const (
	MaxTitle   = 150
	MaxComment = 1000
)

// Cover holds the planner's own words at the head of a report.
type Cover struct{ Title, Comment string }

// Cover checks a title and a comment. The title is the run's own when left empty.
func (v View) Cover(title, comment string) (Cover, error) {
	c := Cover{strings.TrimSpace(title), strings.TrimSpace(strings.ReplaceAll(comment, "\r\n", "\n"))}
	if n := utf8.RuneCountInString(c.Title); n > MaxTitle {
		return c, fmt.Errorf("The title has %d characters, and at most %d fit.", n, MaxTitle)
	}
	if n := utf8.RuneCountInString(c.Comment); n > MaxComment {
		return c, fmt.Errorf("The comment has %d characters, and at most %d fit.", n, MaxComment)
	}
	return Cover{strings.ToValidUTF8(cmp.Or(c.Title, v.Title()), "\ufffd"), strings.ToValidUTF8(c.Comment, "\ufffd")}, nil
}

// FileName turns a title into the stem of a name that every system accepts.
func FileName(title string) string {
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	name := []rune(strings.Join(append([]string{"forebay"}, words...), "-"))
	return strings.TrimSuffix(string(name[:min(len(name), 60)]), "-")
}
