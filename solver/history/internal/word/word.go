// Package word compares text as people do: without regard to case, accents or spacing.
package word

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold returns s in lower case, with no accents and single spaces.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return strings.ToLower(s)
	}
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

var power = regexp.MustCompile(`10[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]`)

// Normal gives s its plain characters, so that m³ becomes m3. A power of ten gains a caret, as
// 10⁶ would otherwise become 106.
func Normal(s string) string {
	if norm.NFKC.IsNormalString(s) {
		return s
	}
	return norm.NFKC.String(power.ReplaceAllStringFunc(s, func(p string) string { return "10^" + p[2:] }))
}

// Parts is Split, but also cuts between letters and digits, and inside names such as TradeDate.
func Parts(s string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range s {
		if unicode.IsLower(previous) && unicode.IsUpper(r) || unicode.IsDigit(previous) != unicode.IsDigit(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	return Split(spaced.String())
}

// Stems is a vocabulary for languages that compound and inflect their words. An entry that ends
// in * matches the start of a word, one between two * any part of it, and others the whole of it.
type Stems []string

// NewStems makes a vocabulary of a list separated by spaces.
func NewStems(list string) Stems { return strings.Fields(Fold(list)) }

// In reports whether one of the stems occurs in one of the texts.
func (s Stems) In(texts ...string) bool {
	for _, text := range texts {
		for _, w := range Parts(text) {
			if slices.ContainsFunc(s, func(stem string) bool {
				stem, open := strings.CutSuffix(stem, "*")
				if inner, anywhere := strings.CutPrefix(stem, "*"); anywhere {
					return strings.Contains(w, inner)
				}
				return w == stem || open && strings.HasPrefix(w, stem)
			}) {
				return true
			}
		}
	}
	return false
}
