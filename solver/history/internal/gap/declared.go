// Package gap recognises the numbers that stand in a record for no data.
package gap

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

const (
	gapWords = `(?:missing|no ?_?data|not available|unavailable|no record|fill ?_?value|rinval|invalid|\bgaps?\b|\bna\b|\bnan\b|\bnull\b|\bnodata|` +
		`lacunes?|manquante?s?|absente?s?|indisponible|fehl(?:wert|end|kenn)\w*|luck\w+|ausfall\w*|kein\w* (?:daten|wert\w*|messwert\w*)|ungultig\w*|` +
		`sin (?:datos?|registro|informacion)|faltantes?|ausentes?|falhas?|sem (?:dados?|registro|informacao)|em falta|mancant[ei]|mangl\w+)`
	figure = `([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)`
)

var (
	gapWord  = regexp.MustCompile(gapWords)
	anyCode  = regexp.MustCompile(`(?:^|[^\d.,/:-]|:)` + figure)
	assigned = regexp.MustCompile(`(?:^|[^\d.,/-])` + figure + `["']? ?(?:=|:|means|marks|denotes|indicates?|stands for|signifie|indique|bedeutet|significa|indica)\D{0,20}?` + gapWords +
		`|` + gapWords + `\D{0,20}?(?:code\w*|codigo|value|valeur|valor|wert|kennung|flag\w*|mark\w*|\bas|\bby|\bpar|\bpor|\bmit|\bcomo|\bals)["']?[ :=,;]+["']?` + figure +
		`|(?:fill ?_?value|rinval|no ?_?data ?_?value|fehlwert|valeur manquante|valor faltante)\W*?` + figure +
		`|` + gapWords + `[\w ]{0,10}= ?` + figure)
	// otherNumbers are those that count gaps, or that belong to a column of flags.
	otherNumbers = word.NewStems("number count total days rows percent* nombre jours anzahl tage numero dias cantidad quali* calidad status statut grade flags")
)

// Code is a number that a header names in speaking of gaps.
type Code struct {
	Value float64
	// Assigned is set when the words make it the code. Otherwise it may be a count or a year.
	Assigned bool
}

// Declared returns the numbers in a line that speaks of missing values.
func Declared(line string) (codes []Code) {
	const longest = 1000
	line = strings.NewReplacer("−", "-", "–", "-").Replace(word.Fold(line[:min(len(line), longest)]))
	parse := func(digits string, assigned bool) {
		if v, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64); err == nil {
			codes = append(codes, Code{v, assigned})
		}
	}
	for field := range strings.SplitSeq(line, "|") {
		if !gapWord.MatchString(field) {
			continue
		}
		if !otherNumbers.In(field) && !strings.Contains(field, "%") {
			for _, m := range assigned.FindAllStringSubmatch(field, -1) {
				parse(strings.Join(m[1:], ""), true)
			}
		}
		for _, m := range anyCode.FindAllStringSubmatch(field, -1) {
			parse(m[1], false)
		}
	}
	return codes
}

var flag = regexp.MustCompile(`^(?:(?:data|value|valeur|donnee|dato|dado|wert) )?` + gapWords + `(?: data| value)?$`)

// IsFlag reports whether a cell says that its row has no data. NA and the like say only that it has no flag.
func IsFlag(cell string) bool {
	return len(cell) > len("null") && flag.MatchString(word.Fold(cell))
}

// Holds reports whether the code marks gaps among values: it does if it was assigned, and
// otherwise if it lies beyond every other value and looks the part.
func (c Code) Holds(values []float64) bool {
	occurs, lowest, highest := false, math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v == c.Value {
			occurs = true
		} else if !math.IsNaN(v) {
			lowest, highest = min(lowest, v), max(highest, v)
		}
	}
	code := looksLikeCode(c.Value)
	return occurs && (c.Assigned || c.Value < 0 && (c.Value < lowest || code) || c.Value > max(highest, 0) && (code || c.Value > 3*highest))
}
