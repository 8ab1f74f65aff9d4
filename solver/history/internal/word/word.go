// Package word compares text as people do: without regard to case, accents or spacing.
package word

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold returns s in lower case, with no accents and single spaces.
func Fold(s string) string {
	s = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(s))
	return strings.Join(strings.Fields(s), " ")
}

// Split returns the folded runs of letters and digits in s.
func Split(s string) []string {
	return strings.FieldsFunc(Fold(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// HasDigit reports whether s holds a digit.
func HasDigit(s string) bool { return strings.ContainsAny(s, "0123456789") }

// Set is a vocabulary of folded words.
type Set map[string]bool

// NewSet makes a set of the words in a list separated by spaces.
func NewSet(list string) Set {
	set := Set{}
	for w := range strings.FieldsSeq(Fold(list)) {
		set[w] = true
	}
	return set
}

// In reports whether one of the set's words occurs in one of the texts.
func (s Set) In(texts ...string) bool {
	return slices.ContainsFunc(texts, func(text string) bool {
		return slices.ContainsFunc(Split(text), func(w string) bool { return s[w] })
	})
}
