package form

import (
	"strconv"
	"time"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/ahead"
)

const (
	inflowRecordField = "history.inflow"
	startMonthField   = "history.start_month"
)

func recordsGroup(d *draft) group {
	h := &d.history
	return group{id: "recorded", when: when(sourceField, fromRecords), paths: []string{"history", "stages", "regimes"},
		fields: append([]field{
			{name: inflowRecordField, label: "Inflow record", missing: "Upload a record of inflows.", reshapes: true, bind: record(&h.Inflow)},
			printsField(d, recordsMadeUpField),
		}, priceFields(d)...),
		groups: []group{
			{id: "river-options", title: "The year and the river's memory", folded: true, fields: []field{
				{name: startMonthField, label: "The year starts in", reshapes: true,
					bind: blankAtZero(&h.StartMonth, whole).as(studyform.Select, monthOptions()...),
					help: "Dates and monthly values stay with their months."},
				{name: "history.regimes", label: "Inflow regimes", placeholder: "Automatic", bind: blankAtZero(&h.Regimes, whole),
					help: "Classes from dry to wet that carry a drought onwards. 1 makes {period}s independent, which overstates a guarantee."},
				{name: "history.start_regime", label: "The river at the start", help: "Choose one when you plan the coming year.",
					bind: choice(&h.StartRegime, option{"", "Unknown"}, option{"very dry", "Very dry"}, option{"dry", "Dry"},
						option{"normal", "Normal"}, option{"wet", "Wet"}, option{"very wet", "Very wet"})},
				{name: "history.first_year", label: "First year that counts", placeholder: "The record's first", bind: blankAtZero(&h.FirstYear, calendarYear),
					help: "Earlier inflows are left out, as after a trend or a shift."},
				{name: "history.last_year", label: "Last year that counts", placeholder: "The record's last", bind: blankAtZero(&h.LastYear, calendarYear),
					help: "If the year starts after January, 2019 stands for all of 2019/20."},
			}},
			{id: "price-options", title: "Price outlook", folded: true, fields: []field{
				{name: "history.exclude_price_years", label: "Years to leave out", placeholder: "None", bind: years(&h.ExcludePriceYears),
					help: "Crisis years, such as 2021-2023."},
				{name: "history.forward_curve", label: "Forward curve", unit: "{currency}{per_energy}", placeholder: "As recorded", bind: d.listIn(units.PerEnergy, &h.ForwardCurve),
					help: "Rescales prices to one mean for the year, or to twelve from January, with semicolons between. Or give dated forward prices below."},
				{name: "history.price_classes", label: "Price classes", placeholder: "Automatic", bind: blankAtZero(&h.PriceClasses, whole),
					help: "Up to 12, from cheap to dear, that carry a price onwards. 1 makes {period}s independent, which overstates the gain."},
				{name: "history.price_levels", label: "Yearly price levels", placeholder: "None", bind: blankAtZero(&h.PriceLevels, whole),
					help: "In place of classes. With 2 to 5, a dear or cheap year stays so. 1 makes {period}s independent."},
				{name: upload.ForwardField, label: "Forward prices", bind: uploaded(&h.ForwardPrices, ahead.Forward)},
			}},
		}}
}

func monthOptions() []option {
	var options []option
	for month := time.January; month <= time.December; month++ {
		options = append(options, option{strconv.Itoa(int(month)), month.String()})
	}
	return options
}
