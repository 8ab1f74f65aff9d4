package form

import (
	"math"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func TestAnEditByWeeksLeavesTheOtherMonthsAlone(t *testing.T) {
	by := func(f *Form, record string) *Form { return edit(t, f, inflowRecordField, record) }
	expect := func(f *Form, want solver.PerStage) {
		t.Helper()
		if got := instanceOf(t, f).Demands[0].Volumes; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	start := edit(t, withRecord(t, monthlyRecord), "demands[0].volumes[7]", "100", "demands[0].volumes[0]", "1.2345678")
	// Week 11 lies in March.
	weekly := edit(t, by(start, weeklyRecord), "demands[0].volumes[10]", "5")
	back := by(weekly, monthlyRecord)
	expect(back, solver.PerStage{1.2345678, 0, 5, 0, 0, 0, 0, 100, 0, 0, 0, 0})
	expect(by(edit(t, weekly, startMonthField, "3"), monthlyRecord), solver.PerStage{5, 0, 0, 0, 0, 100, 0, 0, 0, 0, 1.2345678, 0})
	again := by(back, weeklyRecord)
	expect(again, instanceOf(t, weekly).Demands[0].Volumes)
	// Week 31 has two days of July and five of August, whose other 26 days hold 83.871.
	expect(by(edit(t, again, "demands[0].volumes[30]", "7"), monthlyRecord), solver.PerStage{1.2345678, 0, 5, 0, 0, 0, 2, 88.871, 0, 0, 0, 0})
}

func TestAnEditedLimitKeepsItsTotal(t *testing.T) {
	start := edit(t, withRecord(t, monthlyRecord), "reservoir.max_release", "520", "demands[0].volumes", "1", "reservoir.max_releases[7]", "100")
	weekly := edit(t, edit(t, start, inflowRecordField, weeklyRecord), "reservoir.max_releases[10]", "0")
	got := instanceOf(t, edit(t, weekly, inflowRecordField, monthlyRecord)).Reservoir.MaxReleases
	if got[2] != 400 || got[7] != 100 || math.Abs(total(got)-total(instanceOf(t, weekly).Reservoir.MaxReleases)) > 0.02 {
		t.Errorf("got %v", got)
	}
}
