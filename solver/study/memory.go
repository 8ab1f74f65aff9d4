package study

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"slices"
	"sync"

	"github.com/forebay-hydro/forebay/solver"
)

// remembered final values take a few megabytes at most.
const remembered = 32

// Memory keeps the final values that the latest studies took from later years, for outlooks of the same
// reservoirs. The zero Memory is empty, and goroutines may share one.
type Memory struct {
	mu sync.Mutex
	// kept has the latest last.
	kept []keptValue
}

type keptValue struct {
	year  [sha256.Size]byte
	value *solver.LaterYears
}

// compile may be called on nil. A long run is left to solve the final value itself, as it goes on from that search.
func (m *Memory) compile(ctx context.Context, s *Study) (*solver.Model, error) {
	if kind := s.given.FinalValue.Kind; m == nil || kind != solver.FinalCyclic && kind != solver.FinalSustained {
		return s.problem.Compile(ctx)
	}
	year, err := s.yearKey()
	if err != nil {
		return nil, err
	}
	var known *solver.LaterYears
	if s.given.StartsNow() && !s.staged.WantsLongRun() {
		known = m.recall(year)
	}
	model, err := s.problem.CompileKnowing(ctx, known)
	if err == nil {
		m.keep(keptValue{year, model.LaterYears()})
	}
	return model, err
}

// yearKey stands for all that a final value may depend on.
func (s *Study) yearKey() ([sha256.Size]byte, error) {
	in := s.problem.WholeYear().Grid().Pin(s.given)
	in.Name, in.Description, in.Now, in.Forecast, in.LongRun = "", "", nil, nil, nil
	in.Units = ""
	data, err := json.Marshal(in)
	return sha256.Sum256(data), err
}

func (m *Memory) recall(year [sha256.Size]byte) *solver.LaterYears {
	m.mu.Lock()
	defer m.mu.Unlock()
	if i := slices.IndexFunc(m.kept, func(k keptValue) bool { return k.year == year }); i >= 0 {
		return m.kept[i].value
	}
	return nil
}

func (m *Memory) keep(latest keptValue) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.kept = append(slices.DeleteFunc(m.kept, func(k keptValue) bool { return k.year == latest.year }), latest)
	m.kept = slices.Delete(m.kept, 0, max(0, len(m.kept)-remembered))
}
