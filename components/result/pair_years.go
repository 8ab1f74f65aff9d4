package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// fewestParted years can be parted into kinds with some trust.
const fewestParted = 1000

// PairKind says how a pair's policies fare in one kind of year. Its Colour is that of the one ahead on average.
type PairKind struct {
	Heading
	// Ahead has the share of these years in which each earns more.
	Ahead [2]float64
	// Lead is the mean difference, and Leader names the policy that it favours, if any.
	Lead, Leader string
}

// roughly keeps the digits that a mean of simulated years can bear.
func (p pair) roughly(amount float64) string {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(amount, 'g', 3, 64), 64) // it reads what it wrote
	return p.money(short)
}

func (p pair) sameYears() Section {
	s, y := Section{ID: "same-years", Title: "Both on the same years"}, p.years
	compared := "Over " + format.Plural(y.Years, "simulated year")
	if p.sameEveryYear() {
		s.Lead = []string{compared + ", the two always earn the same."}
	} else {
		ahead, leads := []float64{y.FirstAhead, y.SecondAhead}, []float64{y.FirstLead, y.SecondLead}
		often := max(leader(ahead[0], ahead[1], 0), 0)
		text := fmt.Sprintf("%s, %s earns more in %s, by %s on average. %s ", compared, p.name(often), format.Probability(ahead[often]), p.roughly(leads[often]), p.name(1-often))
		if ahead[1-often] > 0 {
			text += fmt.Sprintf("earns more in %s, by %s.", format.Probability(ahead[1-often]), p.roughly(leads[1-often]))
		} else {
			text += "never earns more."
		}
		if level := 1 - ahead[0] - ahead[1]; level > 0.0005 {
			text += " In " + format.Probability(level) + " they earn the same."
		}
		s.Lead, s.Figures = []string{text}, []chart.Figure{p.differences()}
		if when := strings.TrimSpace(p.bestKinds() + p.leadFromMisses()); when != "" {
			s.Lead = append(s.Lead, when)
		}
	}
	if p.counted() {
		s.Lead = append(s.Lead, "An earlier release solved this run, and kept only these years, without their inflows and prices. Run it again to compare many more, and dry years with wet.")
	}
	return p.scoped(s)
}

// bestKinds says in which weather and at which prices each policy does best against the other.
func (p pair) bestKinds() string {
	kinds := slices.DeleteFunc(slices.Clone(p.years.Kinds), func(k study.KindOfYear) bool { return k.By == "held" })
	if len(kinds) == 0 || p.years.Years < fewestParted {
		return ""
	}
	slices.SortStableFunc(kinds, func(a, b study.KindOfYear) int { return cmp.Compare(b.MeanDifference, a.MeanDifference) })
	best := [2]study.KindOfYear{kinds[0], kinds[len(kinds)-1]}
	var leads []string
	for i, lead := range []float64{best[0].MeanDifference, -best[1].MeanDifference} {
		if lead > leastGainLead*p.size() {
			leads = append(leads, p.name(i)+" in "+strings.ToLower(p.kindName(best[i])))
		}
	}
	if len(leads) == 0 {
		return ""
	}
	return " The lead is widest for " + strings.Join(leads, ", and for ") + "."
}

// leadFromMisses says when a policy owes its better average to the years in which it alone breaks a promise.
func (p pair) leadFromMisses() string {
	w := leader(p.years.MeanDifference, 0, leastGainLead*p.size())
	if richer, _ := p.byAverage(); w < 0 || w != richer || p.years.Years < fewestParted {
		return ""
	}
	for _, k := range p.years.Kinds {
		part := k.Share * k.MeanDifference / p.years.MeanDifference
		if k.Kind != []string{"second", "first"}[w] || part < 0.25 {
			continue
		}
		amount := "all"
		if part < 0.995 {
			amount = format.Percent(math.Round(100*part) / 100)
		}
		return fmt.Sprintf(" %s makes %s of its average lead in the %s of years in which only %s keeps %s.", p.name(w), amount, format.Percent(k.Share), p.name(1-w), p.theLevel())
	}
	return ""
}

// differences are the second's gains less the first's, so that the first's years lie on the left, as all else of it does.
func (p pair) differences() chart.Figure {
	y := p.Pair(p.sides[1].key, p.sides[0].key)
	h := y.Differences
	zero := edgeAt(h, 0)
	f := chart.Figure{
		ID: "pair-differences", Title: "How much less or more " + p.name(1) + " earns", Size: chart.Tall,
		Guide: "Its gain less that of " + p.name(0) + ", in bins of " + p.rate(h.Width) + ".",
		X:     p.moneyAxis("Difference in a year"), Y: probabilityAxis("Share of years"),
	}
	if y.FirstAhead+y.SecondAhead < 1-1e-6 {
		f.Guide += " Years without a difference are left out."
	}
	f.Guide += offChart(h.Below+h.Above, "the years")
	f.X.Min, f.X.Max = new(h.Start-h.Width), new(h.Start+float64(len(h.Shares)+1)*h.Width)
	even := chart.Vertical("The same", 0)
	even.Dashed = false
	drawn := []chart.Series{
		binSeries(p.sides[0].Name+" earns more", p.sides[0].Colour, h, 0, h.Shares[:zero]),
		binSeries(p.sides[1].Name+" earns more", p.sides[1].Colour, h, zero, h.Shares[zero:]), even,
	}
	f.Series, f.Data = drawn, func() chart.Table { return p.binTable("Difference", drawn) }
	return f
}

// kinds groups the kinds of year by what parts them, after a line for all years.
func (p pair) kinds() [][]PairKind {
	const rarest = 0.001 // a rarer kind has too few years to tell much
	if p.sameEveryYear() {
		return nil
	}
	groups, by := [][]PairKind{{p.kind(Heading{Name: "All years"}, p.years.Contest)}}, ""
	for _, k := range p.years.Kinds {
		if k.Share < rarest {
			continue
		}
		if k.By != by {
			groups, by = append(groups, nil), k.By
		}
		last := &groups[len(groups)-1]
		*last = append(*last, p.kind(Heading{Name: p.kindName(k), Note: p.kindNote(k)}, k.Contest))
	}
	return groups
}

func (p pair) kind(h Heading, c study.Contest) PairKind {
	k := PairKind{Heading: h, Ahead: [2]float64{c.FirstAhead, c.SecondAhead}, Lead: p.roughly(math.Abs(c.MeanDifference))}
	if w := leader(c.MeanDifference, 0, 0); w >= 0 && !p.negligible(c.MeanDifference) {
		k.Leader, k.Colour = p.sides[w].Name, p.sides[w].Colour
	}
	return k
}

func (p pair) kindName(k study.KindOfYear) string {
	it := " " + p.theLevel()
	return map[string]string{
		"inflow low": "Dry years", "inflow middle": "Years of middling inflow", "inflow high": "Wet years",
		"price low": "Cheap years", "price middle": "Years of middling prices", "price high": "Dear years",
		"held both": "Both keep" + it, "held neither": "Neither keeps" + it,
		"held first": "Only " + p.name(0) + " keeps" + it, "held second": "Only " + p.name(1) + " keeps" + it,
	}[k.By+" "+k.Kind]
}

func (p pair) kindNote(k study.KindOfYear) string {
	what, write := "inflow ", p.roughVolume
	switch k.By {
	case "held":
		return format.Percent(k.Share) + " of years"
	case "price":
		what, write = "mean price ", func(price float64) string {
			return format.Quantity(p.shown(units.PerEnergy, price), p.Unit(units.PerEnergy))
		}
	}
	from, to := write(k.From), write(k.To)
	switch {
	case from == to:
		what += from
	case k.Kind == "low":
		what += "up to " + to
	case k.Kind == "high":
		what += "from " + from
	default:
		number, _, _ := strings.Cut(from, "\u00a0")
		if !strings.HasSuffix(to, strings.TrimPrefix(from, number)) {
			number = from // the two have units of different sizes
		}
		what += number + " to " + to
	}
	if math.Abs(k.Share-1.0/3) > 0.02 {
		what += "; " + format.Percent(k.Share) + " of years"
	}
	return what
}

// pairsTable has every two policies that are drawn, for the workbook.
func (v View) pairsTable() chart.Table {
	t := chart.Table{Columns: []string{
		"First policy", "Second policy", "Kind of year", "Which years", "Years compared", "First earns more (0 to 1)", "Second earns more (0 to 1)",
		withUnit("First less second, on average", v.Instance.Currency),
	}}
	policies := v.simulated()
	for i, first := range policies {
		for _, second := range policies[i+1:] {
			p := pair{View: v, sides: [2]Policy{first, second}, years: v.Pair(first.key, second.key)}
			if p.years == nil {
				continue
			}
			add := func(name, note string, share float64, c study.Contest) {
				t.Add(chart.Str(first.Name), chart.Str(second.Name), chart.Str(name), chart.Str(note), chart.Num(math.Round(share*float64(p.years.Years))),
					chart.Num(c.FirstAhead), chart.Num(c.SecondAhead), chart.Num(c.MeanDifference))
			}
			add("All years", "", 1, p.years.Contest)
			for _, k := range p.years.Kinds {
				add(p.kindName(k), p.kindNote(k), k.Share, k.Contest)
			}
		}
	}
	return t
}
