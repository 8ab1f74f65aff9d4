package typed

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/units"
)

// Reader reads numbers that may have a unit after them. The zero Reader is that of a metric page.
type Reader struct {
	Mark Mark
	// Units are the page's, in which a bare number is taken.
	Units units.System
	// Currency is a code that may be written in a rate, as in 12 USD/af.
	Currency string
}

var withUnit = regexp.MustCompile(`(?s)^[$€£]?\s*([^\p{L}"]*?\d[.,]?(?:[eE][+-]?\d+)?)[\s\p{Zs}]*([\p{L}/$€£].*|['’′"”″])$`)

// HasUnit is true of a text with more than numbers in it.
func HasUnit(text string) bool {
	isUnit := func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' }
	return strings.ContainsFunc(text, isUnit) || strings.ContainsAny(text, `'’′"”″`) && unitSign.MatchString(text)
}

// unitSign tells feet and inches from the apostrophe that groups thousands.
var unitSign = regexp.MustCompile(`['’′"”″]($|\D)`)

// CutUnit parts a number from its unit, which is empty for a bare number and for what is no number.
func CutUnit(text string) (number, unit string) {
	text = strings.TrimSpace(text)
	if !HasUnit(text) {
		return text, ""
	}
	if match := withUnit.FindStringSubmatch(text); match != nil {
		return match[1], match[2]
	}
	return text, ""
}

// Quantity reads 3525 ft, 24.3 maf or 35 as one of the kinds that a field takes. A bare number is of the first.
func (r Reader) Quantity(text string, kinds ...units.Kind) (units.Quantity, error) {
	if err := r.checkCurrency(text); err != nil {
		return units.Quantity{}, err
	}
	number, name := CutUnit(text)
	if bare := r.withoutCurrency(text); isRate(kinds[0]) && !HasUnit(bare) && bare != "" {
		number, name = bare, "" // $35 is per whatever the field says
	}
	if name == "" {
		value, err := Number(number, r.markFor(r.Units != units.Metric))
		if err != nil {
			return units.Quantity{}, err
		}
		return finite(r.Bare(kinds[0], value), text)
	}
	u, known := unitOf(name, r.Currency)
	if !known {
		return units.Quantity{}, Errorf("%s is not a unit that is known here. Enter %s.", Quote(name), r.offer(kinds))
	}
	if u.kind == units.Energy && slices.Contains(kinds, units.LargeEnergy) {
		u.kind = units.LargeEnergy
	}
	if u.kind == units.Level && kinds[0] == units.Depth && !slices.Contains(kinds, units.Level) {
		u.kind, u.power = units.Depth, u.power+3
	}
	if !slices.Contains(kinds, u.kind) {
		return units.Quantity{}, Errorf("%s is %s. Enter %s.", Quote(text), nouns[u.kind], r.offer(kinds))
	}
	onBothPages := r.Units.Symbol(u.kind) == units.Metric.Symbol(u.kind)
	value, err := Number(number, r.markFor(u.customary || onBothPages && r.Units != units.Metric))
	if err != nil {
		return units.Quantity{}, err
	}
	value = shifted(value, u.power)
	return finite(tidy(u.kind.Of(value*u.size), value), text)
}

func isRate(kind units.Kind) bool { return strings.HasPrefix(units.Metric.Symbol(kind), "/") }

// Bare returns what a number with no unit stands for.
func (r Reader) Bare(kind units.Kind, number float64) units.Quantity {
	return tidy(r.Units.Read(kind, number), number)
}

// markFor settles 1,200 where US units leave no doubt about it.
func (r Reader) markFor(customary bool) Mark {
	if r.Mark == Unknown && customary {
		return Point
	}
	return r.Mark
}

// tidy takes the noise of a conversion off q, so that 3525 ft is 1074.42 m.
func tidy(q units.Quantity, unconverted float64) units.Quantity {
	if q.Value != unconverted {
		q.Value = Round(q.Value, 12) // as files are read, so that the same figure is equal in both
	}
	return q
}

func finite(q units.Quantity, text string) (units.Quantity, error) {
	if math.IsInf(q.Value, 0) {
		return units.Quantity{}, Errorf("%s is too large.", Quote(text))
	}
	return q, nil
}

// shifted moves the decimal point.
func shifted(value float64, power int) float64 {
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	own, _ := strconv.Atoi(exponent)
	value, _ = strconv.ParseFloat(digits+"e"+strconv.Itoa(own+power), 64) // at worst ±Inf
	return value
}

var nouns = map[units.Kind]string{
	units.Volume: "a volume", units.Level: "a level", units.Area: "an area", units.Depth: "a depth", units.Flow: "a flow",
	units.Energy: "an energy", units.LargeEnergy: "an energy", units.Power: "a power", units.Time: "a time", units.Yield: "an energy per volume",
	units.PerVolume: "a price of water", units.PerVolumeSquared: "a price per volume squared", units.PerEnergy: "a price of energy",
}

// offer says what a field takes: "a volume in hm³ or a level in m".
func (r Reader) offer(kinds []units.Kind) string {
	var each []string
	for _, kind := range kinds {
		symbol := r.Units.Symbol(kind)
		if symbol == "in" {
			symbol = r.Units.Name(kind) // and not "in in"
		}
		if isRate(kind) {
			each = append(each, "an amount per "+symbol[1:])
		} else {
			each = append(each, nouns[kind]+" in "+symbol)
		}
	}
	return strings.Join(each, " or ")
}

// Quantities reads a list as List does. Each value may have a unit, and one that only the last has is that of all.
func (r Reader) Quantities(text string, kinds ...units.Kind) ([]units.Quantity, error) {
	if err := r.checkCurrency(text); err != nil {
		return nil, err
	}
	items, err := Items(text)
	if err != nil {
		return nil, err
	}
	r = r.Among(items)
	var all []units.Quantity
	for _, item := range items {
		q, err := r.Quantity(item, kinds...)
		number, name := CutUnit(item)
		runsOn := strings.ContainsAny(number, ", ") && name == "" || secondValue.MatchString(name)
		if fault, ok := errors.AsType[*Error](err); ok && !fault.NeedsMark() && runsOn {
			return nil, Errorf("%s Put a semicolon between values.", fault.Message)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, q)
	}
	return all, nil
}

// Among returns the reader of items that share their decimal mark.
func (r Reader) Among(items []string) Reader {
	if r.Mark == Unknown {
		numbers := make([]string, len(items))
		for i, item := range items {
			numbers[i], _ = CutUnit(item)
		}
		r.Mark = MarkShownBy(numbers)
	}
	return r
}

var secondValue = regexp.MustCompile(`[ ,]\d`)

// Items parts a list of quantities. A unit that only the last has is given to all.
func Items(text string) ([]string, error) {
	text, shared := strings.TrimSpace(text), ""
	if numbers, name := CutUnit(text); name != "" && !separators.MatchString(name) && !secondValue.MatchString(name) {
		text, shared = numbers, " "+name
	} else if name != "" && !separators.MatchString(text) {
		return []string{text}, nil
	}
	if len(currencySign.FindAllString(text, 2)) == 1 && !separators.MatchString(text) {
		return []string{text + shared}, nil // 35 € is one value
	}
	parts, err := split(text)
	var items []string
	for _, part := range parts {
		if part = strings.TrimSpace(part); part != "" {
			items = append(items, part+shared)
		}
	}
	return items, err
}
