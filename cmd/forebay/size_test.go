package main

import (
	"encoding/json"
	"log/slog"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func queueWith(t *testing.T, memory int64) *jobs.Queue {
	queue, err := jobs.Open(t.Context(), storetest.SQLite(t), jobs.Config{Log: slog.New(slog.DiscardHandler), Memory: memory})
	noError(t, err)
	return queue
}

// historyOnStep is the example that has a history, on this many steps of storage.
func historyOnStep(t *testing.T, steps float64) solver.Instance {
	for _, example := range study.Examples() {
		if in := example.Instance; in.History != nil {
			in.Reservoir.Step = in.Reservoir.Capacity / steps
			return in
		}
	}
	t.Fatal("no example has a history")
	return solver.Instance{}
}

func offeredStep(t *testing.T, refusal error) float64 {
	t.Helper()
	offer := regexp.MustCompile(`A step of ([\d.]+)\b.* would fit`).FindStringSubmatch(refusal.Error())
	if offer == nil {
		t.Fatalf("no step is offered: %v", refusal)
	}
	step, err := strconv.ParseFloat(offer[1], 64)
	noError(t, err)
	return step
}

func TestTheCommandsAndTheServerRefuseTheSameHistoriesAndOfferAStepThatFits(t *testing.T) {
	server, refused := queueWith(t, jobs.DefaultMemory), 0
	for steps := 100.0; steps < 5000; steps *= 1.4 {
		instance := historyOnStep(t, steps)
		refusal := server.Check(instance)
		if refusal == nil {
			checked, err := study.CheckWithin(instance, 0)
			noError(t, err)
			if bytes := checked.Estimate().Bytes; bytes > jobs.DefaultMemory {
				t.Errorf("a study of %d bytes is taken", bytes)
			}
			continue
		}
		refused++
		text, err := json.Marshal(instance)
		noError(t, err)
		failsWith(t, refusal.Error(), string(text), "solve", "-")
		failsWith(t, refusal.Error(), string(text), "report", "-", "-o", filepath.Join(t.TempDir(), "report.html"))
		instance.Reservoir.Step = offeredStep(t, refusal)
		noError(t, server.Check(instance))
	}
	if refused == 0 {
		t.Error("no step was too fine")
	}
}

func TestAServerWithLessMemoryOffersAStepThatFitsIt(t *testing.T) {
	const memory = 1 << 30
	small, usual, advised := queueWith(t, memory), queueWith(t, jobs.DefaultMemory), 0
	for steps := 100.0; steps < 5000; steps *= 1.4 {
		instance := historyOnStep(t, steps)
		refusal := small.Check(instance)
		if refusal == nil {
			continue
		}
		if moreWouldHelp := usual.Check(instance) == nil; moreWouldHelp != strings.Contains(refusal.Error(), "--memory") {
			t.Errorf("on %.0f steps: %v", steps, refusal)
		} else if moreWouldHelp {
			advised++
		}
		instance.Reservoir.Step = offeredStep(t, refusal)
		noError(t, small.Check(instance))
		checked, err := study.Check(instance)
		noError(t, err)
		if bytes := checked.Estimate().Bytes; bytes > memory {
			t.Errorf("the step offered needs %d bytes", bytes)
		}
	}
	if advised == 0 {
		t.Error("no study lay between the two limits")
	}
}
