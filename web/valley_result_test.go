package web

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// lakeBelow adds a lake with a table of its own and a weir to threeStages, and promises the lake's level.
func lakeBelow() solver.Instance {
	in := threeStages()
	in.MainName, in.Viability = "Upper", solver.ViabilitySettings{}
	in.Sites = []solver.Site{
		{
			Name: "Lower", InflowFactor: 0.5, Production: solver.Production{MWhPerHm3: 2},
			Reservoir: solver.Reservoir{Capacity: 100, Initial: 25, MaxRelease: 300, Step: 25, Table: solver.LevelTable{{Level: 400}, {Level: 420, Storage: 100}}},
		},
		{Name: "Weir", Reservoir: solver.Reservoir{MaxRelease: 100}, Production: solver.Production{MWhPerHm3: 0.5}},
	}
	in.Guarantees = []solver.Guarantee{{Name: "Beach", Site: "Lower", At: []int{2}, MinLevel: new(410.0), Probability: 0.9}}
	return in
}

func TestReleaseNowAsksForEveryLakeOfAValley(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(lakeBelow())
	page := runPath(id) + "/release"
	ts.get(page).expect(t, http.StatusOK, "Lower: storage", `name="site_storages[0]" value="25"`, "Weir: own inflow")
	ask := func(level, weir string) reply {
		return ts.get(page + "?" + url.Values{
			"stage": {"2"}, "storage": {"50"}, "inflow": {"50"}, "price": {"150"}, "site_storages[0]": {level}, "site_units[0]": {"m"}, "site_inflows[1]": {weir},
		}.Encode())
	}
	// All goes in the last stage. Lower has 75 hm³, half the main inflow, and Upper's 100.
	const releases = "release 100\u00a0hm³ from “Upper”, 200\u00a0hm³ from “Lower” and 100\u00a0hm³ at “Weir”; let "
	ask("415", "").expect(t, http.StatusOK, releases+"100\u00a0hm³ spill at “Weir”.")
	ask("415", "25").expect(t, http.StatusOK, releases+"125\u00a0hm³ spill at “Weir”.")
	ask("430", "much").expect(t, http.StatusUnprocessableEntity, "from 400 to 420 m", `value="430"`, `class="error" id="site_inflows[1]-note"`)
	ask("", "").expect(t, http.StatusUnprocessableEntity, `id="site_storages[0]-note" role="alert">Give the storage.`)
	ask("900 hm3", "").expect(t, http.StatusUnprocessableEntity, `class="error" id="site_storages[0]-note"`)
	ask("415", "-5").expect(t, http.StatusUnprocessableEntity, `class="error" id="site_inflows[1]-note"`)

	now := study.Now{Stage: 2, Storage: 50, Inflow: 50, Price: 150, SiteStorages: solver.PerSite{75, 0}}
	advice := call[study.Advice](ts, http.MethodPost, "/api/v1/runs/{id}/release", id, now, http.StatusOK)
	if sites := advice.Decisions[0].Sites; len(sites) != 3 || sites[1].Release != 200 || sites[2].Spill != 100 {
		t.Errorf("got %+v", sites)
	}
	now.SiteStorages = nil
	call[problem](ts, http.MethodPost, "/api/v1/runs/{id}/release", id, now, http.StatusUnprocessableEntity)
}

func TestAValleyIsOperatedVariedAndCheckedByLake(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(lakeBelow())
	ts.awaitExtras(id)
	page := runPath(id)
	ts.get(page+"/operate?site=1").expect(t, http.StatusOK, "Release rules of “Lower”", "Water values of “Lower”", "guide-curve-site-1")
	ts.get(page+"/operate?site=2").expect(t, http.StatusBadRequest, "no such lake")
	ts.get(page+"/charts/water-values-site-1.csv").expect(t, http.StatusOK, "m (")
	ts.postForm(page+"/grid-check", nil).expect(t, http.StatusOK, "12.5\u00a0hm³ in place of 25\u00a0hm³ for “Lower”")
	ts.postForm(page+"/vary", url.Values{"level": {"430 m"}}).expect(t, http.StatusUnprocessableEntity, "from 400 to 420 m")
	ts.postForm(page+"/vary", url.Values{"level": {"150"}}).expect(t, http.StatusUnprocessableEntity, "at most 100")
	call[solvedRunJSON](ts, http.MethodGet, "/api/v1/runs/{id}", id, nil, http.StatusOK)
}
