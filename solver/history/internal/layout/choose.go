package layout

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/dates"
	"github.com/forebay-hydro/forebay/solver/history/internal/resample"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

var (
	utcWords      = word.NewStems("utc gmt zulu")
	deliveryWords = word.NewStems("deliver* livraison* livr* liefer* entrega* suministro fornecimento consegna lever* flow operating opr 受渡*")
	tradeWords    = word.NewStems("trad* transact* auction* handel* auktion* negoci* cotation enchere* subasta* leil* sesion session 約定*")
	issueWords    = word.NewStems("publi* issue* updat* modif* creat* export* retriev* revis* veroffentl* aktualis* actualiz* atualiz* maj")
	startWords    = word.NewStems("start* begin* from von ab debut du desde inicio inicial fra")
	endWords      = word.NewStems("end ending ended ende endtime enddate until to bis fin hasta fim ate til settlementdate")
)

// dating is the rows' times according to one column of dates.
type dating struct {
	reader   stampReader
	headings []string
	times    []resample.Time
	notes    []string
	err      error
	// changes counts the times that differ from the one before.
	changes int
}

func (d *Dated) headings(r stampReader) (names []string) {
	for _, c := range r.columns {
		names = append(names, d.Columns[c].Names...)
	}
	return names
}

func (g dating) utc() bool {
	return utcWords.In(g.headings...) || g.err == nil && !slices.ContainsFunc(g.times, func(t resample.Time) bool { return !t.UTC })
}

// Times dates the rows. Of several columns of dates it takes delivery before trade, the local
// clock before UTC, the one that changes most often, and of a start and an end the start.
func (d *Dated) Times(order dates.Order) ([]resample.Time, error) {
	readers, err := d.chosenReaders()
	if err != nil {
		return nil, err
	}
	var all []dating
	for _, r := range readers {
		g := dating{reader: r, headings: d.headings(r)}
		g.times, g.notes, g.err = d.times(r, order)
		for i := range g.times {
			if i == 0 || g.times[i] != g.times[i-1] {
				g.changes++
			}
		}
		all = append(all, g)
	}
	all, reason := narrow(all)
	// A column that failed may be the right one, so another cannot stand in for it.
	best := all[0]
	for _, g := range all[1:] {
		if best.err == nil && g.err == nil && (10*g.changes > 11*best.changes || g.asFineAs(best) && g.times[0].At().Before(best.times[0].At())) {
			best = g
		}
	}
	if best.err != nil {
		return nil, best.err
	}
	for _, g := range all {
		if g.err == nil && g.asFineAs(best) && best.unrelatedTo(g) {
			return nil, ask.New(ask.DateColumn, d.Offers[ask.DateColumn], "%s and %s give the rows different dates, and their headings do not say which counts",
				d.quoted(best.reader.columns[0]), d.quoted(g.reader.columns[0]))
		}
	}
	d.Notes = append(d.Notes, best.notes...)
	if len(d.readers) > 1 {
		d.note("Dates were taken from %s%s.", d.quoted(best.reader.columns[0]), reason)
	}
	if len(best.reader.columns) == 1 && endWords.In(best.headings...) && !startWords.In(best.headings...) && !slices.Contains(word.Parts(strings.Join(best.headings, " "))[1:], "to") {
		for i := range best.times {
			best.times[i].Closes = true
		}
	}
	d.InUTC = best.utc()
	return best.times, nil
}

func (d *Dated) chosenReaders() ([]stampReader, error) {
	var columns []Column
	for _, r := range d.readers {
		columns = append(columns, d.Columns[r.columns[0]])
	}
	if len(columns) > 1 {
		d.offer(ask.DateColumn, d.Choices(columns))
	}
	name := d.options.DateColumn
	if name == "" {
		return d.readers, nil
	}
	matches := d.Match(name)
	readers := slices.DeleteFunc(slices.Clone(d.readers), func(r stampReader) bool {
		return !slices.ContainsFunc(matches, func(c Column) bool { return slices.Contains(r.columns, c.Index) })
	})
	if len(readers) == 0 {
		return nil, ask.New(ask.DateColumn, d.Choices(columns), "there is no column of dates called %s", ask.Quote(name))
	}
	return readers, nil
}

func (g dating) asFineAs(other dating) bool { return 11*g.changes >= 10*other.changes }

// narrow drops the columns that their headings rule out, and says why.
func narrow(all []dating) (kept []dating, reason string) {
	prefer := func(why string, over func(good, bad dating) bool) {
		kept := slices.DeleteFunc(slices.Clone(all), func(bad dating) bool {
			return slices.ContainsFunc(all, func(good dating) bool { return good.reader.columns[0] != bad.reader.columns[0] && over(good, bad) })
		})
		if len(kept) > 0 && len(kept) < len(all) {
			all, reason = kept, cmp.Or(why, reason)
		}
	}
	prefer("", func(good, bad dating) bool {
		return issueWords.In(bad.headings...) && !issueWords.In(good.headings...) && good.changes > 1
	})
	prefer(", the day of delivery", func(good, bad dating) bool {
		return deliveryWords.In(good.headings...) && !deliveryWords.In(bad.headings...) &&
			(tradeWords.In(bad.headings...) || good.asFineAs(bad) && !good.utc())
	})
	// A local day with no hour borrows the hour of the UTC time, which tells its rows apart.
	for i, local := range all {
		for _, universal := range all {
			if local.localTo(universal) && !local.asFineAs(universal) && !slices.ContainsFunc(local.times, func(t resample.Time) bool { return t.Clock != 0 }) {
				for j := range local.times {
					local.times[j].Clock = universal.times[j].Clock
				}
				all[i].changes = universal.changes
			}
		}
	}
	prefer(", the local clock, and not from UTC", func(good, bad dating) bool {
		return good.localTo(bad) && good.asFineAs(bad) || good.err != nil && !good.utc() && bad.utc() && isQuestion(good.err)
	})
	return all, reason
}

// localTo reports whether the times are those of a column in UTC, on another clock.
func (g dating) localTo(universal dating) bool {
	if g.err != nil || universal.err != nil || g.utc() || !universal.utc() {
		return false
	}
	for i, t := range g.times {
		if t.At().Sub(universal.times[i].At()).Abs() > 38*time.Hour {
			return false
		}
	}
	return true
}

// unrelatedTo reports whether another column is too far off to be the end of the same period.
func (g dating) unrelatedTo(other dating) bool {
	if len(g.times) < 3 || len(g.headings) == 0 || len(other.headings) == 0 || startWords.In(g.headings...) || endWords.In(other.headings...) {
		return false
	}
	var steps, lags []time.Duration
	for i, t := range g.times {
		if step := t.At().Sub(g.times[max(i-1, 0)].At()).Abs(); step > 0 {
			steps, lags = append(steps, step), append(lags, other.times[i].At().Sub(t.At()).Abs())
		}
	}
	slices.Sort(steps)
	slices.Sort(lags)
	return len(steps) > 0 && lags[len(lags)/2] > max(steps[len(steps)/2]*11/10, day)
}
