package typed

import (
	"math"
	"regexp"
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
)

var (
	currencySign = regexp.MustCompile(`[$€£]`)
	moneyParts   = regexp.MustCompile(`(?i)^([^\p{L}]*?(?:e[+-]?\d+)?)[\s\p{Zs}]*(k|m|bn|thousand|millions?|billions?)?$`)
	moneyPowers  = map[string]int{"k": 3, "thousand": 3, "m": 6, "million": 6, "bn": 9, "billion": 9}
)

// Money reads an amount as the pages write one: 20 000 000, $20 million, 20 M€ or 20,000,000 USD.
func (r Reader) Money(text string) (float64, error) {
	if err := r.checkCurrency(text); err != nil {
		return 0, err
	}
	match := moneyParts.FindStringSubmatch(r.withoutCurrency(text))
	if match == nil || match[1] == "" {
		return 0, Errorf("%s is not a number.", Quote(text))
	}
	value, err := Number(match[1], r.markFor(r.Units != units.Metric))
	if value = shifted(value, moneyPowers[strings.TrimSuffix(strings.ToLower(match[2]), "s")]); math.IsInf(value, 0) {
		return 0, Errorf("%s is too large.", Quote(text))
	}
	return value, err
}

// withoutCurrency drops a currency's sign, and the study's code from either end.
func (r Reader) withoutCurrency(text string) string {
	if sign := currencySign.FindString(text); sign != "" {
		text = strings.Replace(text, sign, "", 1)
	}
	text = strings.TrimSpace(text)
	if r.Currency == "" || strings.ContainsAny(r.Currency, "0123456789") {
		return text
	}
	for _, code := range []string{r.Currency, strings.ToUpper(r.Currency), strings.ToLower(r.Currency)} {
		text = strings.TrimSuffix(strings.TrimPrefix(text, code), code)
	}
	return strings.TrimSpace(text)
}

// ownSigns holds the currencies whose sign is beyond doubt. Any other may be a dollar, a peso or a pound.
var ownSigns = map[string]string{"USD": "$", "EUR": "€", "GBP": "£"}

// checkCurrency refuses dollars in a study that counts in euros, since nothing converts them.
func (r Reader) checkCurrency(text string) error {
	sign, own := currencySign.FindString(text), ownSigns[strings.ToUpper(r.Currency)]
	if sign == "" || own == "" || sign == own {
		return nil
	}
	return Errorf("%s is not in the study's currency, %s. Change the study's currency, or give it in %s.", Quote(text), r.Currency, r.Currency)
}
