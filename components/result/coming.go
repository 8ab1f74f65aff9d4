package result

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// The summary of a run that is being solved keeps room for what is coming. That room is measured on a
// stand-in: the report with made-up figures in its gaps, whose texts serve only for their length.

// pendingMark stands in a cell for a figure that is coming.
const pendingMark = "…"

var digit = regexp.MustCompile(`\d`)

// room keeps a text's length, and none of its figures.
func room(text string) string { return digit.ReplaceAllString(text, "0") }

func (v View) awaits(piece study.Pieces) bool { return v.Coming&piece != 0 }

func (v View) standIn() View {
	r, like := *v.Report, v.Chance.Policy
	r.Unconstrained, r.Chance = new(*r.Unconstrained), new(*r.Chance)
	r.MorePolicies = map[study.PolicyName]*study.Policy{}
	for _, p := range slices.Concat(v.Report.Policies(), study.Snapshot{Report: v.Report, Coming: v.Coming}.PoliciesToCome()) {
		switch p.Key {
		case study.PolicyUnconstrained, study.PolicyChance:
		case study.PolicyViability:
			target := *orElse(r.Instance.Viability.Gain, like.ExpectedGain)
			r.Viability = orElse(r.Viability, study.Viability{Policy: like, Gain: target, ProbabilityEstimate: new(0.444), ProbabilityHigh: 1})
		case study.PolicyBalanced:
			r.Balanced = orElse(r.Balanced, study.Balanced{Policy: like, Feasible: true, JointProbability: 0.444})
		case study.PolicyPractice:
			r.Practice = orElse(r.Practice, study.Practice{Policy: *r.Unconstrained, Improvement: like.ExpectedGain / 10})
		case study.PolicyGoodFaith:
			r.GoodFaith = orElse(r.GoodFaith, faithLike(like, r.Chance.Feasible))
			if v.awaits(study.PiecePolicies) && r.Chance.Feasible {
				r.Chance.ChosenFailures = new(0.44)
			}
		case study.PolicyCautious:
			r.Cautious = orElse(r.Cautious, cautiousLike(&r))
		default:
			r.MorePolicies[p.Key] = orElse(p.Policy, like)
		}
	}
	tally := study.Tally{Held: 44, Probability: 0.44, Low: 0.44, High: 0.44}
	for _, p := range r.Policies() {
		if v.awaits(study.PieceSimulation) {
			p.Simulation = &study.Simulation{
				Years: *orElse(r.Instance.Simulation.Years, 1e6), MeanGain: p.ExpectedGain, SDGain: p.ExpectedGain / 4, Quantile05: p.ExpectedGain, TailGain: &p.ExpectedGain,
				Probability: p.Probability, JointProbability: 0.444,
				Failures: &study.Failures{MeanDepth: r.Instance.Reservoir.Capacity / float64(7+p.Place)},
			}
		}
		if v.awaits(study.PieceReplay) && !v.Instance.StartsNow() {
			p.Replay, r.Record = &study.Replay{Years: 44, Tally: tally, HeldOut: &tally}, &study.Record{Folds: 1}
			p.Replay.LaterYears = &study.LaterYears{From: "4444", Years: 44, Tally: tally}
		}
	}
	if v.awaits(study.PieceLongRun) {
		r.LongRun = longRunLike(&r)
	}
	v.Report, v.Coming = &r, 0
	return v
}

func faithLike(like study.Policy, feasible bool) study.GoodFaith {
	return study.GoodFaith{Odds: 0.44, Policy: like, Feasible: feasible, Cost: like.ExpectedGain / 44, CostShare: 0.044}
}

// longRunLike prices the guarantees, as they may be dear year after year though free this year.
func longRunLike(r *study.Report) *study.LongRun {
	full := r.Instance.Reservoir.Capacity
	return &study.LongRun{
		Unconstrained: r.Unconstrained, Practice: r.Practice, GoodFaith: r.GoodFaith,
		Chance: &study.Chance{Policy: r.Chance.Policy, Feasible: true, Cost: r.Chance.ExpectedGain / 9, CostShare: 0.444, Gap: r.Chance.ExpectedGain, ChosenFailures: new(0.44)},
		Start:  study.StorageRange{Low: full / 4, Median: full / 2, High: full},
	}
}

// awaitedLongRun keeps the place of the whole answer year after year.
func (v View) awaitedLongRun() Answer {
	long, _ := v.standIn().YearAfterYear()
	like := long.Answer()
	a := Answer{Scope: like.Scope, Sentence: "This answer is still being worked out."}
	a.Rooms = map[string]string{a.Sentence: room(like.Sentence)}
	for i, detail := range like.Details {
		// Rooms are found by their notes, so these blank ones differ in length.
		a.await(i, strings.Repeat("\u00a0", i+1), detail)
	}
	return a
}

// orElse returns a copy of what p points to, or else of otherwise.
func orElse[T any](p *T, otherwise T) *T {
	if p != nil {
		return new(*p)
	}
	return &otherwise
}

// await puts a note among the details, in the room of the text that will take its place.
func (a *Answer) await(at int, note, like string) {
	if a.Rooms == nil {
		a.Rooms = map[string]string{}
	}
	a.Details, a.Rooms[note] = slices.Insert(a.Details, at, note), room(like)
}

// withRooms adds to an answer a note for each detail that is coming.
func (v View) withRooms(a Answer) Answer {
	if v.Coming == 0 {
		return a
	}
	whole := v.standIn()
	if v.awaits(study.PiecePolicies) {
		if whole.Viability != nil {
			a.await(len(a.Details), "The best odds are still being worked out.", whole.odds()+whole.balance())
		}
		if whole.Cautious != nil {
			a.await(len(a.Details), "The cautious policy is still being worked out.", whole.caution())
		}
		if main, _ := whole.MainPolicy(); whole.Practice != nil && !v.besideLongRun() {
			a.await(len(a.Details), "Today's practice is still being worked out.", whole.againstPractice(main))
		}
	}
	if v.awaits(study.PieceReplay) && v.guaranteed() && !v.aboutThisYear() {
		a.await(min(len(a.Details), 1), "The test on the recorded years is still being worked out.", whole.withRecord(Answer{}).Details[0])
	}
	return a
}

// withRooms turns a stand-in's table into the one that will be, with the figures that are known so far.
func withRooms(t, known Table) Table {
	for _, row := range t.Rows {
		r := slices.IndexFunc(known.Rows, func(k Row) bool { return k.Heading == row.Heading })
		for c, like := range row.Cells {
			cell := Cell{Text: format.Missing}
			if r >= 0 && c < len(known.Columns) {
				cell = known.Rows[r].Cells[c]
			}
			if cell.Text == format.Missing && like.Text != format.Missing {
				cell.Text, cell.TextRoom = pendingMark, room(like.Text)
			}
			if cell.Aside == "" && like.Aside != "" {
				cell.AsideRoom = room(like.Aside)
			}
			row.Cells[c] = cell
		}
	}
	return t
}

// TableNoteRoom is a text as long as TableNote will be, or empty once that is final.
func (v View) TableNoteRoom() string {
	if !v.awaits(study.PieceSimulation) {
		return ""
	}
	return room(v.standIn().TableNote())
}
