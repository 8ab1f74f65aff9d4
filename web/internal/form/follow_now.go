package form

import (
	"math"
	"strconv"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// nowNames are converted as one value, since the others are placed by the first.
var nowNames = []string{nowStageField, seasonFromField, seasonToField, recentInflowsField, recentPricesField}

// now converts the texts of nowNames. Periods are counted here from January of the year in which
// the old calendar starts, so that the season keeps its distance from now.
func (c change) now(given []string) []string {
	texts := make([]string, len(nowNames))
	copy(texts, given)
	was, now, known := c.presentPeriod(texts[0])
	if known && texts[0] != "" {
		texts[0] = strconv.Itoa(c.to.period(now % c.to.periods))
	}
	if known && c.from.periods != c.to.periods {
		texts[3], texts[4] = c.recent(texts[3], was, now, units.Volume, units.Flow), c.recent(texts[4], was, now, units.PerEnergy)
	}
	anchor, anchored := now, known && c.form.text(nowField) == studyform.Ticked
	for end, text := range texts[1:3] {
		t, err := strconv.Atoi(text)
		if err != nil || t < -c.from.periods || t >= 2*c.from.periods {
			continue
		}
		moved := c.to.nearestStart(c.from.day(c.from.first+t+end)) - end
		if !anchored {
			anchor, anchored = moved, true
		}
		yearStart := anchor - c.to.period((anchor+c.to.periods)%c.to.periods)
		texts[1+end] = strconv.Itoa(moved - yearStart)
	}
	return texts
}

// presentPeriod places now in both calendars, by its date where that agrees with the period.
func (c change) presentPeriod(text string) (was, now int, known bool) {
	day, dated := parseDay(c.form.text(nowDateField))
	t, err := strconv.Atoi(text)
	if text == "" && dated {
		t, err = c.from.holding(day), nil
	}
	if err != nil || t < 0 || t >= c.from.periods {
		return 0, 0, false
	}
	was = c.from.first + t
	january := was / c.from.periods * c.to.periods
	switch {
	case dated && c.from.holding(day) == t:
		return was, january + c.to.slot(c.to.holding(day)), true
	case c.from.periods > c.to.periods:
		return was, january + c.to.slot(c.from.middleIn(c.to, t)), true
	}
	return was, c.to.nearestStart(c.from.day(was)), true
}

// recent converts the values of the periods before was into those of the periods before now, by the
// days that they share. It goes back for as long as they cover half of a period. A period that they
// do not reach at all follows the nearest.
func (c change) recent(text string, was, now int, kinds ...units.Kind) string {
	values, err := c.figures(c.from).readList(text, kinds)
	if err != nil || len(values) == 0 || len(values) > 2*weeks {
		return text
	}
	first := was - len(values)
	var moved []float64
	for p := now - 1; p == now-1 || c.to.day(p)+c.to.day(p+1) >= 2*c.from.day(first); p-- {
		start, end := c.to.day(p), c.to.day(p+1)
		sum, days := 0.0, 0.0
		for i, q := range values {
			from, to := c.from.day(first+i), c.from.day(first+i+1)
			if q.Kind == units.Flow {
				q = units.Volume.Of(q.Value * (to - from) * 24 * 3600 / 1e6)
			}
			value := c.form.Units().Value(q)
			if q.Kind == units.Volume {
				value *= (end - start) / (to - from)
			}
			if i == 0 && end <= from {
				from = math.Inf(-1)
			}
			if i == len(values)-1 && start >= to {
				to = math.Inf(1)
			}
			shared := max(min(end, to)-max(start, from), 0)
			sum, days = sum+shared*value, days+shared
		}
		moved = append([]float64{typed.Round(sum/days, convertedDigits)}, moved...)
	}
	return typed.FormatList(moved)
}
