package components

import (
	"context"
	"io"
	"slices"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Gaps is the set of things that a run's page still lacks. While it has any, static/js/fill.js asks
// for the page again with them in the query's field "gaps", and takes over the slots that come back.
type Gaps uint

// The low bits are study.Pieces.
const (
	gapPolicies   = Gaps(study.PiecePolicies)
	gapSimulation = Gaps(study.PieceSimulation) | gapPolicies
	gapReplay     = Gaps(study.PieceReplay) | gapPolicies
	gapLongRun    = Gaps(study.PieceLongRun)
	gapMap        = Gaps(study.PieceMap) | gapPolicies
	gapStress     = Gaps(study.PieceStress) | gapPolicies
	gapBrief      = gapSimulation | gapReplay | gapLongRun
	gapPieces     = Gaps(1<<8 - 1)

	// gapStored lasts until the run is done.
	gapStored = Gaps(1 << 8)
	gapExtras = Gaps(1 << 9)
	// AllGaps are those of a page that has no answer yet.
	AllGaps = Gaps(1<<11 - 1)
)

// GapsOf returns what the pages of a view lack.
func GapsOf(v result.View) Gaps {
	gaps := Gaps(v.Coming)
	if v.Solving {
		gaps |= gapStored
	}
	if v.Pending {
		gaps |= gapExtras
	}
	return gaps
}

// Within reports whether a page with these gaps has all that one with the others has, and more. A run
// that another worker takes over starts again, and its pages wait until it has passed them.
func (g Gaps) Within(others Gaps) bool { return g != others && g&^others == 0 }

type shownGapsKey struct{}

// Filling draws a page for a browser that already shows it with these gaps. Slots in which nothing
// has changed are left out.
func Filling(shown Gaps, page templ.Component) templ.Component {
	if shown == AllGaps {
		return page
	}
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		return page.Render(context.WithValue(ctx, shownGapsKey{}, shown), w)
	})
}

// isNews reports whether a slot that depends on some things must be sent. A slot that waits for them
// all is news only when the last has come.
func isNews(ctx context.Context, v result.View, needs Gaps, waitsForAll bool) bool {
	shown, filling := ctx.Value(shownGapsKey{}).(Gaps)
	left := GapsOf(v) & needs
	return !filling || left != shown&needs && (left == 0 || !waitsForAll)
}

// room is the place of a section that is coming, with a rough count of what it will hold.
type room struct {
	id    string
	needs Gaps
	// what is the subject of "is still being worked out".
	what string
	// headings and leadLetters are of text, and rows of tables. Facts stand in two columns where there is room.
	headings, leadLetters, rows, facts int
	// charts has the number of figures in each grid, whose class is size.
	charts []int
	size   string
	// folded is set for a section of which only the title shows.
	folded bool
}

// rooms lists those of a result's sections that wait for something, by their ids.
func rooms(v result.View) map[string]room {
	policies := len(v.Policies()) + len(study.Snapshot{Report: v.Report, Coming: v.Coming}.PoliciesToCome())
	drawn := 0 // 1 with simulated years
	if years := v.Instance.Simulation.Years; years == nil || *years > 0 {
		drawn = 1
	}
	allDemands, _ := v.Instance.AllDemands()
	guarantees, demands := len(v.Instance.Promises()), len(allDemands)
	prices := room{id: "prices", needs: gapExtras, what: "The price of other promises", headings: 1, leadLetters: 200, rows: 1, charts: []int{1}}
	if guarantees > 0 {
		prices.rows, prices.charts = 2, []int{2}
	}
	byID := map[string]room{}
	add := func(present bool, r room) {
		if present {
			r.headings = max(r.headings, 1)
			byID[r.id] = r
		}
	}
	add(true, room{
		id: "gains", needs: gapSimulation, what: "The comparison of two policies", headings: 1 + 2*drawn, leadLetters: 200 + 300*drawn, rows: 4 + 4*drawn, charts: []int{4 * drawn}, size: "tall",
	})
	replay := room{
		id: "replay", needs: gapReplay, what: "The test on the recorded years", leadLetters: 290, rows: 3 + 7*min(guarantees, 1) + guarantees/2*guarantees, facts: policies + 3, charts: []int{2},
	}
	method := room{id: "method", needs: gapSimulation, what: "The account of the method", leadLetters: 290, rows: 1, facts: 14, charts: []int{6 * min(guarantees, 1)}, size: "short"}
	paths := room{id: "paths", needs: gapSimulation, what: "The course of the year", leadLetters: 200, charts: []int{2 * policies}}
	if v.Scope() != "" {
		add(v.Instance.History != nil, room{
			id: "long-run-replay", needs: gapReplay | gapLongRun, what: replay.what, leadLetters: 300, rows: 3 + 4*min(guarantees, 1) + guarantees/2*guarantees, charts: []int{1},
		})
		replay = room{id: "replay", needs: gapReplay | gapLongRun, what: "This year's test", folded: true}
		method.needs, method.leadLetters, method.rows, method.facts, method.charts = gapSimulation|gapLongRun, 430, 2, 24, nil
	}
	add(v.Instance.History != nil && !v.Instance.StartsNow(), replay)
	add(true, prices)
	add(v.Instance.HasGainTargets(), room{id: "frontier", needs: gapExtras, what: "The trade between average gain and odds", leadLetters: 200, rows: 1, charts: []int{1}})
	add(v.Instance.HasGainTargets(), room{id: "map", needs: gapMap, what: "The map of what can be promised", leadLetters: 190, rows: 2, charts: []int{1}, size: "tall"})
	add(true, room{id: "bad-years", needs: gapSimulation, what: "The account of bad years", leadLetters: 290 * drawn, rows: 5 + 4*drawn, charts: []int{drawn * min(len(v.Instance.Guarantees), 1)}})
	add(v.Instance.Cautious != nil && v.Instance.HasGainTargets(), room{id: "caution", needs: gapExtras, what: "The price of caution", leadLetters: 260, facts: 2, charts: []int{1}})
	users := room{id: "other-users", needs: gapSimulation | gapReplay | gapLongRun, what: "The supply to other users", leadLetters: 60 + 120*demands, rows: 1 + 4*demands, charts: []int{demands}}
	if v.SupplyLeadsLongRun() {
		users.headings, users.leadLetters, users.charts = 2, 90, nil
	}
	add(demands > 0, users)
	stresses, promised := len(v.Instance.Stress), min(len(v.Instance.Promises()), 1)
	add(stresses > 0, room{id: "stress", needs: gapStress, what: "The effect of each stress", leadLetters: 170 + 290*promised, rows: (1 + promised) * (3 + stresses)})
	add(stresses*promised > 0, room{id: "stress-map", needs: gapExtras, what: "The map of drier and earlier rivers", leadLetters: 140, charts: []int{2}})
	add(drawn > 0, paths)
	add(v.HasSiteLedgers(), room{
		id: "valley", needs: gapLongRun, what: "The account of each site", headings: 3, leadLetters: 500, rows: 8 + 2*len(v.Instance.Sites), charts: []int{len(v.Lakes())},
	})
	add(true, room{id: "inputs", needs: gapSimulation, what: "The sample of inflows and prices", leadLetters: len(v.Instance.Description), facts: len(v.InputFacts()), charts: []int{2 * drawn}})
	add(v.Instance.History != nil, room{id: "fit", needs: gapReplay, what: "The model's fit to the record", leadLetters: 300, rows: 3, facts: 9, charts: []int{5}})
	add(true, method)
	return byID
}

func isAwaited(row result.Row) bool {
	return slices.ContainsFunc(row.Cells, func(c result.Cell) bool { return c.TextRoom != "" || c.AsideRoom != "" })
}

func (r room) isAwaited(v result.View) bool { return GapsOf(v)&r.needs != 0 }
