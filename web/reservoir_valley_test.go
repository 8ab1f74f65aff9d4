package web

import (
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/extend"
	"github.com/forebay-hydro/forebay/web/internal/reservoirform"
)

// recordedValley has a plant below recordedLake, and then a lake with a table and a record of its own.
func recordedValley() solver.Instance {
	in := recordedLake()
	brook := solver.Series{Kind: "inflow", Unit: "hm3"}
	for i, p := range in.History.Inflow.Periods {
		brook.Periods = append(brook.Periods, solver.Period{Start: p.Start, Value: new(*p.Value/5 + float64(i%3))})
	}
	in.Reservoir.Table, in.Sites = nil, []solver.Site{
		{Name: "Gorge", Reservoir: solver.Reservoir{MaxRelease: 40}, Production: solver.Production{MWhPerHm3: 20}},
		{Name: "Lower <lake>", Inflow: &brook, Production: solver.Production{MWhPerHm3: 50},
			Reservoir: solver.Reservoir{Capacity: 40, Initial: 20, MaxRelease: 50, Step: 10, Table: solver.LevelTable{{Level: 300}, {Level: 310, Storage: 40}}}},
	}
	in.Guarantees = []solver.Guarantee{{Site: "Lower <lake>", At: []int{12}, MinLevel: new(305.0), Probability: 0.5}}
	return in
}

func TestAValleysOutlookAsksForEachLake(t *testing.T) {
	const lower = "now.site_storages[1]"
	ts := newTestServer(t, idle)
	path := reservoirPath(ts.save(recordedValley()))
	blank := ts.get(path).expect(t, http.StatusOK, "Storage of Main lake", "Level or storage of Lower &lt;lake&gt;").controls("outlook")
	if blank.Has("now.site_storages[0]") {
		t.Error("the form asks for the storage of a plant that has none")
	}
	for typed, words := range map[string]string{"": "Give the level of Lower &lt;lake&gt;.", "311": "The level must be from 300 to 310", "41 hm3": "storage"} {
		ts.postForm(path, with(blank, "now.storage", "60", lower, typed)).expect(t, http.StatusUnprocessableEntity, `id="`+lower+`-note" role="alert">`, words)
	}
	id := ts.postForm(path, with(blank, lower, "307,5 m")).runID(t)
	if now := ts.instanceOf(id).Now; *now.Storage != 60 || !slices.Equal(now.SiteStorages, solver.PerSite{0, 30}) {
		t.Errorf("got %+v", now)
	}
	if again := ts.get(path + "?from=" + id).controls("outlook"); again.Get(lower) != "307,5 m" {
		t.Errorf("the level came back as %q", again.Get(lower))
	}
}

func TestASitesOwnRecordIsAddedTo(t *testing.T) {
	const own = "sites[1].inflow"
	ts := newTestServer(t, idle)
	id := ts.save(recordedValley())
	path := reservoirPath(id) + "/records"
	page := ts.get(reservoirPath(id)).expect(t, http.StatusOK, "Own inflows of Lower &lt;lake&gt;")
	ts.postForm(path, with(page.controls("append"), own+"."+monthsAgo(4), "99")).
		expect(t, http.StatusUnprocessableEntity, `id="`+own+`-note" role="alert">The inflow of`)
	upload, err := json.Marshal(oneMonth(2, 7))
	check(t, err)
	ts.postForm(path, with(page.controls("append"), own, string(upload), own+"_unit", "m3/s", own+"."+monthsAgo(3), "2")).
		expect(t, http.StatusOK, "2 inflows of Lower &lt;lake&gt; added.")
	month, err := time.Parse(time.DateOnly, monthsAgo(3))
	check(t, err)
	saved := ts.saved(id).Instance
	periods, days := saved.Sites[1].Inflow.Periods, float64(month.AddDate(0, 1, -1).Day())
	if math.Abs(*periods[144].Value-2*0.0864*days) > 1e-9 || *periods[145].Value != 7 || len(saved.History.Inflow.Periods) != 144 {
		t.Errorf("the site's record ends in %v and %v", *periods[144].Value, *periods[145].Value)
	}
	if losses := reservoirform.Losses(saved, recordedValley()); len(losses) != 1 || !strings.Contains(losses[0], "inflows of Lower <lake> go up to") {
		t.Errorf("an older copy would lose %q", losses)
	}

	api := "/api/v1" + path
	ts.sendJSON(http.MethodPost, api, extend.Addition{SiteInflows: []*solver.Series{oneMonth(1, 3), nil}}).expect(t, http.StatusUnprocessableEntity, "site_inflows[0]", "no record of its own")
	ts.sendJSON(http.MethodPost, api, extend.Addition{SiteInflows: []*solver.Series{oneMonth(1, 3)}}).expect(t, http.StatusUnprocessableEntity, "there are 2, not 1")
	outcome := call[extend.Outcome](ts, http.MethodPost, reservoirAPI+"/records", id, extend.Addition{SiteInflows: []*solver.Series{nil, oneMonth(1, 3)}}, http.StatusOK)
	if got := outcome.SiteInflows; len(got) != 2 || got[0] != nil || *got[1] != (extend.Tally{Added: 1, Last: monthsAgo(1)}) {
		t.Errorf("got %+v", outcome)
	}
}
