package store

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// plainLetters spells, pair by pair, what Unicode does not part into a letter and an accent.
var plainLetters = []string{
	"ø", "o", "ł", "l", "đ", "d", "ð", "d", "ħ", "h", "ŧ", "t", "ı", "i", "ŋ", "n",
	"æ", "ae", "œ", "oe", "ß", "ss", "þ", "th", "ς", "σ", "’", "'", "³", "3",
}

var speller = strings.NewReplacer(plainLetters...)

// fold drops case and accents, so that "poncon" finds "Serre-Ponçon" and "ovre" "Øvre" on either database.
func fold(text string) string {
	return speller.Replace(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(storable(text))))
}

// foldedName is the SQL for a run's name as fold gives it. Earlier releases stored it without
// plainLetters, so they are applied again to any that is not ASCII.
func foldedName() string {
	spelt := `search_text`
	for pair := range slices.Chunk(plainLetters, 2) {
		spelt = `replace(` + spelt + `, '` + pair[0] + `', '` + strings.ReplaceAll(pair[1], `'`, `''`) + `')`
	}
	return `CASE WHEN length(search_text) = octet_length(search_text) THEN search_text ELSE ` + spelt + ` END`
}
