// Package typed reads numbers as people type them, and writes them so that they read back exactly.
// Its errors are sentences to show beside a field.
package typed

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Mark is the decimal mark that settles a number such as 1,234. It has no say in any other.
type Mark string

// The marks. With Unknown, a number that can be read two ways is an error.
const (
	Unknown Mark = ""
	Point   Mark = "point"
	Comma   Mark = "comma"
)

// Error is a sentence about what was typed.
type Error struct {
	Message string
	// Readings holds the ways to write what an unclear number may mean: 1200 and 1,2 for 1,200.
	Readings []string
}

// NeedsMark reports whether choosing a Mark would settle it.
func (e *Error) NeedsMark() bool { return len(e.Readings) > 0 }

func (e *Error) Error() string { return e.Message }

// Errorf returns an Error with a formatted message.
func Errorf(format string, args ...any) error {
	return &Error{Message: fmt.Sprintf(format, args...)}
}

// Quote returns text in quotation marks, cut short if it would swamp a message.
func Quote(text string) string { return "“" + Short(text) + "”" }

// Short trims text, and cuts it where it is too long to be repeated in labels and messages.
func Short(text string) string {
	const longest = 40
	text, count := strings.TrimSpace(text), 0
	for at := range text {
		if count++; count > longest {
			return text[:at] + "…"
		}
	}
	return text
}

var (
	// Word processors and spreadsheets put in their own minus signs and group marks.
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", "'", "\u202f", "'", "\u2009", "'", "’", "'")
	parts      = regexp.MustCompile(`^([+-]?) ?([\d.,' ]*\d[.,]?)([eE][+-]?\d+)?$`)
	twoWays    = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	grouped    = regexp.MustCompile(`^(\d*|[1-9]\d{0,2}(( \d{3})+|('\d{3})+|(,\d{3})+|(\.\d{3})+))$`)
	digits     = regexp.MustCompile(`^\d*$`)
)

// Number reads one number: 0,9, 250 000, 1,234.5, 1.234,5 and 2e5 are all understood.
func Number(text string, mark Mark) (float64, error) {
	plain, err := plainForm(text, mark)
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseFloat(plain, 64)
	if err != nil {
		return 0, Errorf("%s is too large.", Quote(text))
	}
	if value == 0 {
		return 0, nil // not -0, which would show as such
	}
	return value, nil
}

// Small reads a number that never runs into thousands, such as a percentage.
func Small(text string) (float64, error) { return Number(text, ownMark(text)) }

// ownMark takes the mark in a text for a decimal one.
func ownMark(text string) Mark {
	if strings.Contains(text, ",") {
		return Comma
	}
	return Point
}

// Whole reads a number that has no fraction and no sign.
func Whole(text string) (uint64, error) {
	// A count has no decimals, so the mark in 1,000 or 1.000 groups thousands.
	mark := Point
	if strings.Contains(text, ".") {
		mark = Comma
	}
	plain, err := plainForm(text, mark)
	if err != nil {
		return 0, err
	}
	if value, err := strconv.ParseUint(plain, 10, 64); err == nil {
		return value, nil
	}
	value, err := strconv.ParseFloat(plain, 64)
	switch {
	case value < 0:
		return 0, Errorf("This cannot be negative.")
	case err != nil || value > 1<<53:
		return 0, Errorf("%s is too large.", Quote(text))
	case value != float64(uint64(value)):
		return 0, Errorf("%s is not a whole number.", Quote(text))
	}
	return uint64(value), nil
}

// plainForm rewrites a typed number as strconv reads it.
func plainForm(text string, mark Mark) (string, error) {
	text = strings.TrimSpace(text)
	match := parts.FindStringSubmatch(typography.Replace(text))
	if match == nil {
		return "", Errorf("%s is not a number.", Quote(text))
	}
	sign, body, exponent := match[1], match[2], match[3]

	at := decimalMarkIndex(body)
	if exponent == "" && twoWays.MatchString(body) {
		if mark != Point && mark != Comma {
			whole := sign + body[:at] + body[at+1:]
			decimal := strings.TrimRight(strings.TrimRight(text, "0"), ".,")
			if decimal == text {
				decimal += "0"
			}
			return "", &Error{Readings: []string{whole, decimal},
				Message: fmt.Sprintf("%s can be read two ways. Write %s or %s.", Quote(text), whole, decimal)}
		}
		if markOf(body[at]) != mark {
			at = -1
		}
	}
	whole, fraction := body, ""
	if at >= 0 {
		whole, fraction = body[:at], body[at+1:]
	}
	if !grouped.MatchString(whole) || !digits.MatchString(fraction) {
		return "", Errorf("%s is not a number.", Quote(text))
	}
	plain := strings.TrimPrefix(sign, "+") + strings.Map(keepDigit, whole)
	if fraction != "" {
		plain += "." + fraction
	}
	return plain + exponent, nil
}

// decimalMarkIndex finds the last point or comma, unless it repeats and so groups thousands.
func decimalMarkIndex(body string) int {
	at := strings.LastIndexAny(body, ".,")
	if at < 0 || strings.IndexByte(body, body[at]) != at {
		return -1
	}
	return at
}

func markOf(c byte) Mark {
	if c == ',' {
		return Comma
	}
	return Point
}

func keepDigit(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// Format writes a number so that Number reads it back exactly, whatever the Mark.
func Format(value float64) string {
	text := strconv.FormatFloat(value, 'f', -1, 64)
	if len(text) > 24 {
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return unambiguous(text)
}

// FormatGrouped is Format with the thousands of a long number set apart: 250 000.
func FormatGrouped(value float64) string {
	text := Format(value)
	whole, _, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	if len(whole) < 5 || strings.Contains(text, "e") {
		return text
	}
	start := strings.Index(text, whole)
	for at := start + len(whole) - 3; at > start; at -= 3 {
		text = text[:at] + " " + text[at:]
	}
	return text
}

// unambiguous gives 1.234 a fourth decimal, so that it cannot be taken for 1234.
func unambiguous(text string) string {
	if twoWays.MatchString(strings.TrimPrefix(text, "-")) {
		return text + "0"
	}
	return text
}

// Round keeps that many significant digits, so that a converted value shows no noise.
func Round(value float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64) // at worst ±Inf
	return rounded
}
