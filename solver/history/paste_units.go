package history

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/unit"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

var (
	rateWords = word.NewSet("discharge streamflow débit débits caudal caudales vazão vazões abfluss abflüsse durchfluss portata vannføring")
	kindWords = map[Kind]word.Set{Inflow: word.NewSet("inflow inflows flow flows apport apports zufluss"), Price: word.NewSet("price prices prix preis preise precio preço")}
	// A file with no known unit is asked about. A paste has the table's to fall back on, and must not do so over these.
	multiplierWords = word.NewSet("thousand thousands million millions billion billions millier milliers millones milhões tausend millionen mio")
	unknownUnit     = regexp.MustCompile(`[(\[] ?(\pL{1,5}|[x×] ?[\d ,.^]+|[^)\]]*(\pL[23/]|/\pL|000\b[^-–)])[^)\]]*|1?[ ,.']?000s?) ?[)\]]`)
	inBrackets      = regexp.MustCompile(`[(\[]([^)\]]*\pL[^)\]]*)[)\]]`)
)

// namesOtherThan is true of a heading that speaks of something other than kind.
func namesOtherThan(kind Kind, heading string) bool {
	if kind == "" {
		return false
	}
	other, c := Price, layout.Column{Names: []string{heading}}
	if kind == Price {
		other = Inflow
	}
	return !headingUnit(kind, c).Found && (otherUnit(kind, c) != "" || kindWords[other].In(c.Names...) && !kindWords[kind].In(c.Names...))
}

// blockUnit returns the unit of a block's values, and tells p of it. Cells that state none are in the table's own.
func (p *Paste) blockUnit(texts []string, o Options) (measure, error) {
	const searched = 300
	asTheyStand := measure{Unit: unit.Unit{Factor: 1}}
	if len(texts) > searched {
		return measure{}, fmt.Errorf("there are more than %d different headings and notes; copy the values with fewer", searched)
	}
	if o.Kind == "" {
		p.Unit = anyUnit(texts)
		return asTheyStand, nil
	}
	m, err := pasteUnit(texts, o)
	if err != nil || m == nil {
		return asTheyStand, err
	}
	p.Unit, p.Currency = m.Name, m.currency
	return *m, nil
}

// pasteUnit returns the one unit that the texts state, or nil if they give no sign of any.
func pasteUnit(texts []string, o Options) (stated *measure, err error) {
	question := func(format string, args ...any) error {
		return cmp.Or[error](err, ask.New(ask.Unit, fixedChoices(o.Kind)[ask.Unit], format, args...))
	}
	var sign error
	for _, text := range texts {
		c := layout.Column{Names: []string{text}}
		f := headingUnit(o.Kind, c)
		m, found := *measureOf(f), f.Found
		switch other := otherUnit(o.Kind, c); {
		case found && !f.Sure():
			stated, err = &m, whichUnit(ask.Unit, f, fixedChoices(o.Kind)[ask.Unit], ask.Quote(text))
		case found && stated != nil && (stated.Factor != m.Factor || stated.Rate != m.Rate):
			err = question("the headings state both %s and %s", stated.Name, m.Name)
		case found:
			stated = &m
		case other != "":
			sign = question("%s is in %s, which is not a unit of %s", ask.Quote(text), other, o.Kind)
		case unknownUnit.MatchString(text) || multiplierWords.In(text):
			sign = question("%s seems to state a unit, which is not a known one", ask.Quote(text))
		case o.Kind == Inflow && rateWords.In(text):
			sign = question("%s speaks of a flow, and states no unit", ask.Quote(text))
		}
	}
	if stated != nil && err == nil {
		if f := withSumOfDays(withScaleApart(unit.Finding{Unit: stated.Unit, Found: true}, texts), texts); !f.Sure() {
			err = whichUnit(ask.Unit, f, fixedChoices(o.Kind)[ask.Unit], "the paste")
		}
	}
	if given, isGiven := findUnit(o.Kind, o.Unit); isGiven {
		if stated != nil {
			given.currency = cmp.Or(given.currency, stated.currency)
		}
		return &given, nil
	}
	if stated == nil {
		return nil, sign
	}
	return stated, err
}

// anyUnit returns the first thing in the texts that looks like a unit.
func anyUnit(texts []string) string {
	for _, text := range texts {
		if f := unit.FindWater(text); f.Found {
			return cmp.Or(f.Doubt, f.Name)
		}
		if m := inBrackets.FindStringSubmatch(text); m != nil {
			return strings.TrimSpace(m[1])
		}
		if name := unit.Other(text); name != "" {
			return name
		}
	}
	return ""
}
