package layout

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
)

// OrderChoices answers the question on the order of a date's parts, in the order of dates.Orders.
var OrderChoices = []ask.Choice{
	{Value: "dmy", Label: "day first"},
	{Value: "mdy", Label: "month first"},
	{Value: "ymd", Label: "year first"},
}

func orderChoice(order dates.Order) ask.Choice {
	return OrderChoices[slices.Index(dates.Orders[:], order)]
}

func (d *Dated) written(reader stampReader, i int) string {
	var parts []string
	for _, c := range reader.columns {
		parts = append(parts, d.Rows[i].Cell(c))
	}
	return ask.Quote(strings.Join(parts, " "))
}

func (d *Dated) times(reader stampReader, order dates.Order) (times []resample.Time, notes []string, err error) {
	stamps := make([]dates.Stamp, len(d.Rows))
	for i, row := range d.Rows {
		var ok bool
		if stamps[i], ok = reader.read(row); !ok {
			return nil, nil, fmt.Errorf("line %d: the date or time of %s cannot be read", row.Line, d.written(reader, i))
		}
	}
	readings := dates.Resolve(stamps, order, time.Now().Year())
	if len(readings) > 1 {
		return nil, nil, d.whichOrder(reader, readings)
	}
	r := readings[0]
	if len(r.Invalid) > 0 {
		i := r.Invalid[0]
		if r.Order == 0 {
			return nil, nil, fmt.Errorf("line %d: %s is not a date that exists", d.Rows[i].Line, d.written(reader, i))
		}
		return nil, nil, fmt.Errorf("line %d: %s is not a date that exists, with the %s", d.Rows[i].Line, d.written(reader, i), orderChoice(r.Order).Label)
	}
	if r.ByRhythm {
		notes = append(notes, fmt.Sprintf("Dates were read with the %s, the only order in which they follow one another.", orderChoice(r.Order).Label))
	}
	if r.ShortYears {
		notes = append(notes, shortYearsNote(
			slices.MinFunc(r.Days, time.Time.Compare).Year(), slices.MaxFunc(r.Days, time.Time.Compare).Year()))
	}
	times = make([]resample.Time, len(stamps))
	for i, s := range stamps {
		times[i] = resample.Time{Day: r.Days[i], Clock: s.Clock, MonthOnly: s.MonthOnly, UTC: s.UTC, Length: s.Length}
	}
	return times, notes, nil
}

func (d *Dated) whichOrder(reader stampReader, readings []dates.Resolution) error {
	i := 0
	for i < len(d.Rows)-1 && readings[0].Days[i].Equal(readings[1].Days[i]) {
		i++
	}
	var choices []ask.Choice
	for _, r := range readings {
		choice := orderChoice(r.Order)
		choice.Label += ": " + r.Days[i].Format("2 January 2006")
		choices = append(choices, choice)
	}
	return ask.New(ask.DateOrder, choices, "line %d: the date %s is ambiguous, and no other date shows whether the day or the month comes first",
		d.Rows[i].Line, d.written(reader, i))
}
