package study_test

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func withEveryPiece() solver.Instance {
	in := withEveryPolicy(droughts(1))
	in.Reservoir.Step, in.Viability.Gain, in.Viability.GainStep = 10, new(100.0), 50
	return in
}

func marshal(t *testing.T, report *study.Report) string {
	t.Helper()
	text, err := json.Marshal(report)
	if err != nil {
		t.Error(err)
	}
	return string(text)
}

// without takes out of a whole report what a snapshot says is coming.
func without(t *testing.T, whole *study.Report, coming study.Pieces) string {
	var r *study.Report
	recode(t, whole, &r)
	if coming&study.PiecePolicies != 0 {
		r.Viability, r.Balanced, r.Practice, r.GoodFaith, r.Chance.ChosenFailures = nil, nil, nil, nil, nil
	}
	if coming&study.PieceMap != 0 {
		r.Map = nil
	}
	if coming&study.PieceReplay != 0 {
		for _, p := range r.YearAfterYear().Policies() {
			p.Replay, r.LongRun.Record = nil, nil
		}
	}
	if coming&study.PieceLongRun != 0 {
		r.LongRun = nil
	}
	for _, p := range r.Policies() {
		if coming&study.PieceSimulation != 0 {
			p.Simulation, r.Scenarios, r.Pairs = nil, nil, nil
		}
		if coming&study.PieceReplay != 0 {
			p.Replay, r.Fit, r.Record = nil, nil, nil
		}
	}
	return marshal(t, r)
}

func TestSnapshotsAreTheReportLessWhatIsComingOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	checked := mustCheck(t, withEveryPiece())
	whole := mustRun(t, withEveryPiece(), "")
	for _, cores := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(cores)
		var (
			snapshots []study.Snapshot
			asGiven   []string
			last      study.Progress
			inside    atomic.Int32
		)
		report, err := checked.Run(t.Context(), study.Options{
			Snapshot: func(s study.Snapshot) {
				if len(snapshots) == 0 && last.Step != "Pricing the guarantee" {
					t.Errorf("%d cores: the first snapshot came after %q had begun", cores, last.Step)
				}
				snapshots, asGiven = append(snapshots, s), append(asGiven, marshal(t, s.Report))
			},
			Progress: func(p study.Progress) {
				if inside.Add(1) > 1 || p.Fraction < last.Fraction || p.Fraction > 1 || p.Step == "" {
					t.Errorf("%d cores: %+v came after or during %+v", cores, p, last)
				}
				runtime.Gosched()
				last = p
				inside.Add(-1)
			},
		})
		if err != nil || marshal(t, report) != marshal(t, whole) || len(snapshots) != 6 {
			t.Fatalf("%d cores: another report, or %d snapshots, or %v", cores, len(snapshots), err)
		}
		if first := snapshots[0].Coming; first != study.PiecePolicies|study.PieceSimulation|study.PieceReplay|study.PieceMap|study.PieceLongRun || snapshots[5].Coming != 0 {
			t.Errorf("%d cores: the snapshots go from lacking %b to %b", cores, first, snapshots[5].Coming)
		}
		for i, s := range snapshots {
			if want := without(t, whole, s.Coming); asGiven[i] != want || marshal(t, s.Report) != want {
				t.Errorf("%d cores: snapshot %d is not, or did not stay, the report less %b", cores, i, s.Coming)
			}
			var keys []study.PolicyName
			for _, p := range append(s.Report.Policies(), s.PoliciesToCome()...) {
				keys = append(keys, p.Key)
			}
			if !reflect.DeepEqual(keys, []study.PolicyName{"unconstrained", "chance", "viability", "balanced", "practice", "good_faith"}) {
				t.Errorf("%d cores: snapshot %d has or awaits %v", cores, i, keys)
			}
		}
	}
}

func TestNothingIsComingThatAStudyDoesNotHave(t *testing.T) {
	in := readCase(t, "three-stage")
	in.Simulation.Years = new(0)
	var coming []study.Pieces
	_, err := mustCheck(t, in).Run(t.Context(), study.Options{Snapshot: func(s study.Snapshot) { coming = append(coming, s.Coming) }})
	if err != nil || len(coming) != 3 || coming[0] != study.PiecePolicies|study.PieceMap {
		t.Errorf("got %b, %v", coming, err)
	}
}

func TestAPartOfAStudyCanBeAskedAnything(t *testing.T) {
	for _, part := range []study.Part{study.PartChance, study.PartViability, study.PartMap} {
		r := mustRun(t, readCase(t, "three-stage"), part)
		toCome := study.Snapshot{Report: r, Coming: study.PiecePolicies}.PoliciesToCome()
		if _, err := json.Marshal(r.Policies()); err != nil || (r.Viability.Odds() > 0) != (part == study.PartViability) || (len(toCome) > 0) != (part == study.PartChance) {
			t.Errorf("%s: odds of %v, %d policies to come, and %v", part, r.Viability.Odds(), len(toCome), err)
		}
		if _, err := r.Variant(study.Change{Probability: new(0.5)}); r.Map == nil && (err == nil || !strings.Contains(err.Error(), "no map")) {
			t.Errorf("%s: a variant gives %v", part, err)
		}
	}
}

// unshared is a context whose Err, on which a server pauses a solve, is lost to any context derived from it.
type unshared struct {
	context.Context
	stopped *atomic.Bool
}

func (c unshared) Err() error {
	if c.stopped.Load() {
		return context.Canceled
	}
	return nil
}

func TestEveryStepAsksTheCallersOwnContext(t *testing.T) {
	ctx, snapshots := unshared{t.Context(), new(atomic.Bool)}, 0
	var stoppedAt float64
	_, err := mustCheck(t, withEveryPiece()).Run(ctx, study.Options{
		Snapshot: func(study.Snapshot) { snapshots++ },
		Progress: func(p study.Progress) {
			if p.Step == "Finding the viability policy" && !ctx.stopped.Swap(true) {
				stoppedAt = p.Fraction
			}
		},
	})
	// The map may have been drawn before the viability policy was begun.
	if !errors.Is(err, context.Canceled) || snapshots > 3 {
		t.Errorf("stopped at %v, the run gave %d snapshots and %v", stoppedAt, snapshots, err)
	}
}
