package store

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// plainLetters spells what Unicode does not part into a letter and an accent. Stored names hold the
// outcome, so a new pair needs a migration too.
var plainLetters = strings.NewReplacer(
	"ø", "o", "ł", "l", "đ", "d", "ð", "d", "ħ", "h", "ŧ", "t", "ı", "i", "ŋ", "n",
	"æ", "ae", "œ", "oe", "ß", "ss", "þ", "th", "ς", "σ", "’", "'", "³", "3",
)

// fold drops case and accents, so that "poncon" finds "Serre-Ponçon" and "ovre" "Øvre" on either database.
func fold(text string) string {
	return plainLetters.Replace(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(storable(text))))
}
