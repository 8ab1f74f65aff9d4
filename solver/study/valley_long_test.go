//go:build long

package study_test

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/forebay-hydro/forebay/solver/study"
)

func TestDefaultGridsOfAValleyAreCoarsenedAndSaySo(t *testing.T) {
	in := alpineChain(t, []int{60, 30}, 1)
	onDefaultGrids(&in)
	in.LongRun, in.History.PriceLevels = nil, 0
	in.Production.TailwaterLevel, in.Sites[0].Production.TailwaterLevel = new(652.0), new(85.0)
	if seconds := mustCheck(t, in).Estimate().Seconds; seconds > 120 {
		t.Errorf("the study is estimated at %.0f s, want at most 120", seconds)
	}
	if testing.Short() {
		return
	}
	var report *study.Report
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	if _, err := mustCheck(t, in).Run(ctx, study.Options{Snapshot: func(first study.Snapshot) { report = first.Report; stop() }}); report == nil {
		t.Fatal(err)
	}
	said := strconv.Itoa(report.Grid.Storages) + " × " + strconv.Itoa((*report.Grid.Sites)[0].Storages) + " storages in place of"
	if !slices.ContainsFunc(report.Warnings, regexp.MustCompile(said).MatchString) {
		t.Errorf("no warning says %q: %q", said, report.Warnings)
	}
}
