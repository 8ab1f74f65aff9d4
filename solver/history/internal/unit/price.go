package unit

import (
	"regexp"
	"strings"

	"golang.org/x/text/currency"
)

var (
	pricePattern = regexp.MustCompile(`([a-zø]*[€$£¢]|[a-zø]+)? ?(?:/| per |\b)? ?([km])wh(?:e|el)?\b`)
	currencies   = map[string]string{
		"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "us$": "USD", "r$": "BRL", "$": "$", "kr": "kr",
	}
	// hundredths maps small coins to their currency, where the coin's name gives it away.
	hundredths = map[string]string{
		"c": "", "ct": "", "cts": "", "cent": "", "cents": "", "¢": "", "øre": "", "ore": "", "snt": "EUR",
		"c€": "EUR", "eurocent": "EUR", "p": "GBP", "pence": "GBP", "rp": "CHF",
	}
)

// PerMWh is the unit of a price whose currency is not known.
var PerMWh = Unit{Name: "per MWh", Factor: 1}

// Price finds a price per MWh or per kWh in text, and returns its unit and its currency, if named.
func Price(text string) (u Unit, code string, found bool) {
	m := pricePattern.FindStringSubmatch(plain(text))
	if m == nil {
		return Unit{}, "", false
	}
	money, energy := m[1], "MWh"
	u.Factor = 1
	if m[2] == "k" {
		u.Factor, energy = 1000, "kWh"
	}
	code, isCoin := hundredths[money]
	switch _, err := currency.ParseISO(money); {
	case isCoin:
		u.Factor /= 100
		u.Name = money + "/" + energy
		return u, code, true
	case currencies[money] != "":
		code = currencies[money]
	case err == nil:
		code = strings.ToUpper(money)
	case money == "per" || strings.Contains(m[0], "/") || strings.Contains(m[0], " per "):
		u.Name = "per " + energy
		return u, "", true
	default: // an energy, not a price
		return Unit{}, "", false
	}
	u.Name = code + "/" + energy
	return u, code, true
}
