package typed

import (
	"regexp"
	"strconv"
	"strings"
)

var odds = regexp.MustCompile(`^(\d+) ?(?:/|(?:years? )?(?:in|out of)) ?([1-9]\d*)$`)

// Probability reads 0.9, 0,9, 90 %, 90 and 9 in 10 alike.
func Probability(text string) (float64, error) {
	text = strings.TrimSpace(text)
	value, err := share(text)
	if err != nil {
		return 0, err
	}
	if !(value >= 0 && value <= 1) {
		return 0, Errorf("%s is not a probability. Write one from 0 %% to 100 %%.", Quote(text))
	}
	return value, nil
}

func share(text string) (float64, error) {
	if match := odds.FindStringSubmatch(text); match != nil {
		good, _ := strconv.ParseFloat(match[1], 64) // an overflow gives +Inf, which the caller refuses
		all, _ := strconv.ParseFloat(match[2], 64)
		return good / all, nil
	}
	number, isPercent := strings.CutSuffix(text, "%")
	value, err := Small(number)
	switch {
	case err != nil:
		return 0, Errorf("%s is not a probability. Write it as 90 %% or 0.9.", Quote(text))
	case value == 0 || (!isPercent && value <= 1):
		return value, nil
	case !isPercent && value < 10:
		return 0, Errorf("%s is more than 1. For a percentage, write %s %%.", Quote(text), text)
	}
	// Moving the point in the text is exact, where dividing by 100 would round a second time.
	plain, err := plainForm(number, ownMark(number))
	if err != nil || strings.ContainsAny(plain, "eE") {
		return value / 100, err
	}
	return strconv.ParseFloat(plain+"e-2", 64)
}

// FormatProbability writes a percentage that Probability reads back exactly.
func FormatProbability(p float64) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(p, 'f', -1, 64), ".")
	if p < 0 {
		return Format(p)
	}
	fraction += "00"
	percent := strings.TrimLeft(whole+fraction[:2], "0")
	if percent == "" {
		percent = "0"
	}
	if rest := strings.TrimRight(fraction[2:], "0"); rest != "" {
		percent += "." + rest
	}
	return percent + " %"
}
