package result

import (
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/units"
)

// valleySheets hold the ledgers of the sites under every policy, for each question.
func (v View) valleySheets() (sheets []Sheet) {
	for _, q := range v.questions() {
		main, ok := q.accounted()
		if !ok {
			continue
		}
		for _, sheet := range []Sheet{{Name: "Sites", Table: q.siteData()}, {Name: "Sites by period", Table: q.sitePeriodData()}, {Name: "Whose water", Table: q.whoseWaterData(main)}} {
			if q.longRun != nil {
				sheet.Name = "Long-run " + lowerFirst(sheet.Name)
			}
			if len(sheet.Rows) > 0 {
				sheets = append(sheets, Sheet{Name: sheet.Name, Table: q.scopedData(sheet.Table)})
			}
		}
	}
	return sheets
}

// siteData has each site's whole water balance: the volumes up to "Pumped up" come in, and the rest go out.
func (v View) siteData() chart.Table {
	t := chart.Table{Columns: []string{"Policy", "Site", v.column("Energy", units.Energy), v.column("Energy bought", units.Energy), withUnit("Revenue", v.Instance.Currency)}}
	for name := range strings.SplitSeq("First storage;Own inflow;From above;Pumped up;Outflow;Withdrawn;Evaporation;Drawn by a pump above;Last storage;Of the outflow, released;Of the outflow, spilt", ";") {
		t.Columns = append(t.Columns, v.column(name, units.Volume))
	}
	for _, p := range v.Policies() {
		for site, l := range p.Water.Sites {
			row := []chart.Cell{chart.Str(p.Name), chart.Str(v.At(site).SiteName()), v.number(units.Energy, l.Energy), v.number(units.Energy, l.PumpEnergy), chart.Num(l.Revenue)}
			first := 0.0
			if len(l.Storages) > 0 {
				first = l.Storages[0]
			}
			for _, volume := range []float64{first, l.Inflow, l.FromAbove, l.Pumped, l.Outflow, l.Withdrawn, l.Evaporation, l.Drawn, l.LastStorage, l.Release, l.Spill} {
				row = append(row, v.number(units.Volume, volume))
			}
			t.Add(row...)
		}
	}
	return t
}

func (v View) sitePeriodData() chart.Table {
	t := chart.Table{Columns: []string{"Policy", "Site", capitalise(v.StageNoun()), v.column("Mean outflow less pumping", units.Volume), v.column("Mean storage at its end", units.Volume)}}
	for _, share := range ledgerShares {
		t.Columns = append(t.Columns, v.column(wholePercent(share)+" stay under", units.Volume))
	}
	for _, p := range v.Policies() {
		for site, l := range p.Water.Sites {
			for k, outflow := range l.Outflows {
				row := []chart.Cell{chart.Str(p.Name), chart.Str(v.At(site).SiteName()), chart.Str(v.Labels[v.FirstStage()+k]), v.number(units.Volume, outflow)}
				if len(l.Storages) > 0 {
					for _, storage := range append([]float64{l.Storages[k+1]}, l.Fan[k+1]...) {
						row = append(row, v.number(units.Volume, storage))
					}
				}
				t.Add(row...)
			}
		}
	}
	return t
}

func (v View) whoseWaterData(p Policy) chart.Table {
	t := chart.Table{Columns: []string{"Promise", "Part", v.column("Water", units.Volume), withUnit("Gain given up", v.Instance.Currency)}}
	free, ok := v.paysForPromises(p)
	if !ok {
		return t
	}
	for _, a := range v.accounts(p, free) {
		for _, part := range a.parts {
			t.Add(chart.Str(v.GuaranteeName(a.guarantee)), chart.Str(part.name), v.number(units.Volume, part.amount), chart.Cell{})
		}
	}
	for _, part := range v.givenUp(p, free) {
		t.Add(chart.Str("All"), chart.Str(part.name), chart.Cell{}, chart.Num(part.amount))
	}
	return t
}
