// Package unit reads the unit of a heading by a grammar: multipliers, then a volume, an area or
// money, then what it is per. Whatever is left over and could change the unit makes a doubt.
package unit

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// Unit converts a value: to hm³, to hm³ a second for a rate, or to a price per MWh.
type Unit struct {
	Name   string
	Factor float64
	Rate   bool
	// Monthly marks a volume that is stated per month, which suits only monthly rows.
	Monthly bool
}

// Same reports whether two units convert alike.
func (u Unit) Same(other Unit) bool {
	return same(u.Factor, other.Factor) && u.Rate == other.Rate && u.Monthly == other.Monthly
}

var multipleName = regexp.MustCompile(`^(?:10|dam3|hm3|km3|taf|maf|k)`)

// IsMultiple reports whether the unit is thousands or millions of another.
func (u Unit) IsMultiple() bool { return multipleName.MatchString(u.Name) }

// Finding is what a text says of its unit.
type Finding struct {
	Unit
	// Currency is that of a price, where the text names it.
	Currency string
	// Found is set when the text holds a unit, even a doubtful one.
	Found bool
	// Doubt quotes the part that keeps the unit from being sure.
	Doubt string
	// Readings name the units that a doubtful text may mean.
	Readings []string
	// Steps are those of which a volume's heading speaks, as in "daily"; a month is 0.
	Steps []time.Duration
}

// Sure reports whether the text holds a unit and nothing else that could change it.
func (f Finding) Sure() bool { return f.Found && f.Doubt == "" }

func (f *Finding) doubt(cause string, readings ...string) {
	if f.Doubt == "" {
		f.Doubt = cause
	}
	for _, name := range readings {
		if !slices.Contains(f.Readings, name) {
			f.Readings = append(f.Readings, name)
		}
	}
}

var (
	per = word.NewSet("/ per par pro por je pr")
	// transformed values are in no unit that the grammar has.
	transformed = word.NewSet(`log ln log10 anomaly anomalies anomalie anomalía standardized standardised normalized normalised
dozen dozens douzaines docenas dúzias dutzend half twice double`)
)

func (p *phrase) doubtTransformed(f *Finding) {
	for i, t := range p.tokens {
		// Log Creek is a name.
		if transformed[t.text] && (!capitalised(t.raw) || !p.together(i, i+1) || benign[p.at(i+1).text]) {
			f.doubt(t.raw)
		}
	}
}

func capitalised(raw string) bool { return raw != "" && unicode.IsUpper([]rune(raw)[0]) }

var otherUnits = regexp.MustCompile(`(?i)(?:[(\[_, ]|^)(?:m|cm|mm|mm/\w+|ft|feet|met(?:er|re)s|masl|m ?ngf|m ?s\.?n\.?m\.?|m ?ü\.? ?(?:m|nn|nhn)\.?|moh|` +
	`°\s?[cf]|deg ?[cf]|%|[kmgt]wh?|mwmed|[km]va|ha|acres|km2|(?:l|m3)/s/km2|(?:m|cm|ft|km)/[sh]|(?:[mμk]?g|t|tons?|tonnes?)/(?:l|m3|s|d|day)|` +
	`[μum]s/cm|ntu|fnu|ppm|hpa|kpa|mbar|w/m2|inches|\d{4} ?= ?100)[)\]]?$|[(\[](?:in|t|kg|v|c|f)[)\]]$`)

// Other returns the unit that ends a heading when it is neither water nor a price: a height, a
// depth of rain, a temperature, a share, an energy, a speed or a load.
func Other(heading string) string {
	found := otherUnits.FindString(heading)
	if found == heading && len(heading) == 1 {
		return "" // the name of a column, more likely than its unit
	}
	return strings.Trim(found, "([_, )]")
}
