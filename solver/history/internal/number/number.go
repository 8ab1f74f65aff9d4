// Package number reads numbers as they are written in different countries.
package number

import (
	"math"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// Mark is a decimal mark.
type Mark byte

// The two decimal marks. Each is the thousands mark of the other.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Parse reads a finite number whose decimal mark is known.
func Parse(cell string, decimal Mark) (float64, bool) {
	digits, sign := unsigned(cell)
	if digits == "" || strings.Trim(digits, "0123456789.,eE+- '’") != "" {
		return 0, false
	}
	whole, fraction, hasFraction := strings.Cut(digits, string(decimal))
	whole, ok := ungroup(whole)
	if !ok {
		return 0, false
	}
	if hasFraction {
		whole += "." + fraction
	}
	v, err := strconv.ParseFloat(whole, 64)
	return sign * v, err == nil && !math.IsInf(v, 0) && whole[0] != '-' && whole[0] != '+'
}

// unsigned takes off currency symbols, the mark of an estimate, and the sign in any of its spellings.
func unsigned(cell string) (digits string, sign float64) {
	const currency = "€$£ "
	cell = strings.Trim(strings.TrimRight(cell, "*eE"), currency)
	if inner, ok := strings.CutPrefix(cell, "("); ok && strings.HasSuffix(inner, ")") {
		return strings.Trim(strings.TrimSuffix(inner, ")"), currency), -1
	}
	for _, minus := range [...]string{"-", "−", "–"} {
		if rest, ok := strings.CutPrefix(cell, minus); ok {
			return strings.Trim(rest, currency), -1
		}
	}
	if rest, ok := strings.CutSuffix(cell, "-"); ok {
		return rest, -1
	}
	return strings.TrimPrefix(cell, "+"), 1
}

// ungroup removes thousands marks, which must stand every three digits.
func ungroup(whole string) (string, bool) {
	at := strings.IndexAny(whole, ".,' ’")
	if at < 0 {
		return whole, true
	}
	if at == 0 || at > 3 || whole[0] == '0' {
		return "", false
	}
	groups := strings.Split(whole, string([]rune(whole[at:])[0]))
	for _, group := range groups[1:] {
		if len(group) != 3 || strings.Trim(group, "0123456789") != "" {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

// Is reports whether cell is a number with either decimal mark.
func Is(cell string) bool {
	if _, ok := Parse(cell, Point); ok {
		return true
	}
	_, ok := Parse(cell, Comma)
	return ok
}

// Whole reads a whole number that is not negative, such as "07" or "7.0".
func Whole(cell string) (int, bool) {
	cell = strings.TrimSuffix(cell, ".0")
	if cell == "" || cell[0] < '0' || cell[0] > '9' {
		return 0, false
	}
	if strings.Contains(cell, "E+") || strings.Contains(cell, "e+") {
		v, err := strconv.ParseFloat(cell, 64)
		return int(min(v, math.MaxInt32)), err == nil && v == math.Floor(v) && v < math.MaxInt32
	}
	n, err := strconv.Atoi(cell)
	return n, err == nil
}

// Evidence says what a cell shows of its decimal mark: the only mark with which it is a number,
// or else whether the two marks give different numbers, as for 1,234.
func Evidence(cell string) (only Mark, ambiguous bool) {
	if !strings.ContainsAny(cell, ".,") {
		return 0, false
	}
	withPoint, pointFits := Parse(cell, Point)
	withComma, commaFits := Parse(cell, Comma)
	switch {
	case pointFits && commaFits:
		return 0, withPoint != withComma
	case pointFits:
		return Point, false
	case commaFits:
		return Comma, false
	}
	return 0, false
}

// IsMark reports whether cell stands in for a value: empty, a word such as NA or Ice, a dash, or
// a spreadsheet's error.
func IsMark(cell string) bool {
	return !word.HasDigit(cell) || cell == "#DIV/0!"
}

// IsSentinel reports whether v is one of the numbers that agencies write for "missing", such as
// -999 or -9999.9. Those near -99 are possible prices, so they count only when short is set.
func IsSentinel(v float64, short bool) bool {
	if v > -99 || v > -999 && !short {
		return false
	}
	digits := strconv.FormatFloat(-v, 'f', -1, 64)
	return strings.Trim(digits, "9.") == "" || digits == "9998" || digits == "9997" || digits == "8888"
}
