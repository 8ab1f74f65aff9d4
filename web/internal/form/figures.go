package form

import (
	"encoding/json"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// roundedField carries the exact values of the figures that the page shows rounded.
const roundedField = "rounded"

// figures reads and writes quantities as a page has them.
type figures struct {
	typed.Reader
	// period is the word for one, which may follow a unit.
	period string
	*rounded
}

// rounded lets 850 hm³ stand on the page as 689 106 af, and still come back as 850. A figure that
// reads as one which was shown stands for the same value in any field.
type rounded struct {
	// shown holds the number that was written for a value, and exact the value for what that number reads as.
	shown map[units.Quantity]float64
	exact map[units.Quantity]float64
	// seen holds the values written so far. No other may be rounded to one of them.
	seen map[units.Quantity]bool
}

func newRounded() *rounded {
	return &rounded{map[units.Quantity]float64{}, map[units.Quantity]float64{}, map[units.Quantity]bool{}}
}

func (f *Form) figures() figures {
	if f.rounded == nil {
		f.rounded = newRounded()
	}
	period, _, _ := strings.Cut(f.text(calendarField), " ")
	return figures{typed.Reader{Mark: f.mark(), Units: f.Units(), Currency: typed.Short(f.text("currency"))}, periodNouns[period], f.rounded}
}

var periodNouns = map[string]string{"0": "period", "12": "month", "52": "week"}

// roundedPairs is the JSON of rounded: each number shown, with its value.
type roundedPairs map[units.Kind][][2]float64

// recallRounded reads those of a page in a system. What does not arrive whole is dropped.
func recallRounded(text string, system units.System) *rounded {
	fs := figures{Reader: typed.Reader{Units: system}, rounded: newRounded()}
	var all roundedPairs
	if json.Unmarshal([]byte(text), &all) != nil {
		return fs.rounded
	}
	for kind, pairs := range all {
		for _, pair := range pairs {
			fs.remember(kind.Of(pair[1]), pair[0])
		}
	}
	return fs.rounded
}

func (r *rounded) String() string {
	if len(r.shown) == 0 {
		return ""
	}
	all := roundedPairs{}
	for q, shown := range r.shown {
		all[q.Kind] = append(all[q.Kind], [2]float64{shown, q.Value})
	}
	for _, pairs := range all {
		slices.SortFunc(pairs, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
	}
	encoded, _ := json.Marshal(all) // they are all finite
	return string(encoded)
}

func (r *rounded) clone() *rounded {
	return &rounded{maps.Clone(r.shown), maps.Clone(r.exact), maps.Clone(r.seen)}
}

// settle calls write, and again if it rounded anything, since only then are all the values known that it must keep apart.
func (r *rounded) settle(write func()) {
	if write(); len(r.shown) > 0 {
		clear(r.shown)
		clear(r.exact)
		write()
	}
}

func (fs figures) remember(q units.Quantity, shown float64) {
	fs.shown[q], fs.exact[fs.Bare(q.Kind, shown)] = shown, q.Value
}

func (fs figures) exactly(q units.Quantity) units.Quantity {
	if value, wasRounded := fs.exact[q]; wasRounded {
		q.Value = value
	}
	return q
}

var perPeriod = regexp.MustCompile(`(?i)(?:\s*/\s*|\s+(?:a|per)\s+)(month|mo|week|period)\b`)

// withoutPeriod drops the end of "900 hm³ a month" in a year of months, if the field takes an amount a period.
func (fs figures) withoutPeriod(text string, kinds []units.Kind) string {
	if !typed.HasUnit(text) || !slices.ContainsFunc(kinds, func(k units.Kind) bool { return k == units.Flow || k == units.Depth || k == units.Time }) {
		return text
	}
	return perPeriod.ReplaceAllStringFunc(text, func(end string) string {
		if strings.HasPrefix(fs.period, strings.ToLower(perPeriod.FindStringSubmatch(end)[1])) {
			return ""
		}
		return end
	})
}

func (fs figures) read(text string, kinds []units.Kind) (units.Quantity, error) {
	q, err := fs.Quantity(fs.withoutPeriod(text, kinds), kinds...)
	return fs.exactly(q), err
}

func (fs figures) readList(text string, kinds []units.Kind) ([]units.Quantity, error) {
	all, err := fs.Quantities(fs.withoutPeriod(text, kinds), kinds...)
	for i := range all {
		all[i] = fs.exactly(all[i])
	}
	return all, err
}

// write gives q its unit, unless it is of the kind that a bare number is.
func (fs figures) write(q units.Quantity, bare units.Kind, digits func(float64) string) string {
	if q.Kind == bare {
		return digits(fs.number(q))
	}
	return digits(fs.number(q)) + " " + fs.Units.Symbol(q.Kind)
}

func (fs figures) writeList(values []float64, kind units.Kind) string {
	numbers := make([]float64, len(values))
	for i, value := range values {
		numbers[i] = fs.number(kind.Of(value))
	}
	return typed.FormatList(numbers)
}

// A figure with more digits than typedDigits was made by a conversion, which keeps heldDigits.
const typedDigits, heldDigits = 9, 12

// number returns the shortest figure that stands for q alone, and is close enough to be taken for it.
func (fs figures) number(q units.Quantity) float64 {
	if shown, known := fs.shown[q]; known {
		return shown
	}
	fs.seen[q] = true
	value := fs.Units.Value(q)
	if math.IsNaN(value) || math.IsInf(value, 0) || units.US.Symbol(q.Kind) == units.Metric.Symbol(q.Kind) {
		return value
	}
	digits := max(convertedDigits, int(math.Log10(math.Abs(value)+1))+1)
	if q.Kind == units.Level {
		digits++
	}
	if fs.Units == units.Metric && typed.Round(value, typedDigits) == value {
		digits = typedDigits
	} else if math.Abs(typed.Round(value, typedDigits-1)-value) <= 1e-11*math.Abs(value) {
		digits = typedDigits - 1
	}
	for ; digits < 100; digits++ {
		// Values that agree in all their digits are nudged apart.
		shown := typed.Round(value*(1+2e-11*float64(max(digits-heldDigits, 0))), min(digits, heldDigits))
		read := fs.Bare(q.Kind, shown)
		switch _, taken := fs.exact[read]; {
		case taken || math.IsInf(shown, 0):
		case read == q:
			return shown
		case !fs.seen[read]:
			fs.remember(q, shown)
			return shown
		}
	}
	return value
}
