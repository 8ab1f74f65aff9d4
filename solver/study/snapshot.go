package study

import (
	"context"
	"sync"
)

// Pieces is a set of the pieces of a report that follow the chance-constrained policy.
type Pieces uint

// The pieces. The simulation and the replay come after the policies, and the map at any time.
const (
	// PiecePolicies is all the other policies, with their warnings.
	PiecePolicies Pieces = 1 << iota
	// PieceSimulation is each policy's Simulation, the Scenarios and the Pairs.
	PieceSimulation
	// PieceReplay is each policy's Replay, the Fit and the Record.
	PieceReplay
	PieceMap
	// PieceLongRun is the LongRun, which comes before the policies. Its replays and its Record come with PieceReplay.
	PieceLongRun
	// PieceStress is the Stress and its limits, which come after the policies.
	PieceStress
)

// Snapshot is a report in the making. Nothing in it changes afterwards, and the finished report
// holds the same figures and shares their memory.
type Snapshot struct {
	Report *Report `json:"report"`
	// Coming is what the report still lacks.
	Coming Pieces `json:"coming"`
}

// PoliciesToCome names the policies that the report still lacks. Their Policy is nil.
func (s Snapshot) PoliciesToCome() []ListedPolicy {
	if s.Coming&PiecePolicies == 0 || s.Report == nil || s.Report.Chance == nil {
		return nil
	}
	var all []ListedPolicy
	for place, e := range policyList {
		if e.isFor(s.Report.Instance) && e.in(s.Report) == nil {
			all = append(all, e.listed(s.Report, place))
		}
	}
	return all
}

// outlet hands out a run's snapshots. Each is the last one with a finished piece added, so it never
// reads what another step is writing. The zero outlet hands out none.
type outlet struct {
	tell func(Snapshot)

	mu   sync.Mutex
	last Snapshot
}

// openOutlet hands out the first snapshot.
func (r *run) openOutlet(tell func(Snapshot), wanted map[Pieces]bool) *outlet {
	first := Snapshot{Report: r.report.detached(), Coming: PiecePolicies}
	for piece, is := range wanted {
		if is {
			first.Coming |= piece
		}
	}
	tell(first)
	return &outlet{tell: tell, last: first}
}

// after follows a task with a snapshot, into whose report take puts the task's piece.
func (o *outlet) after(t task, piece Pieces, take func(into *Report)) task {
	return func(ctx context.Context) error {
		if err := t(ctx); err != nil {
			return err
		}
		o.mu.Lock()
		defer o.mu.Unlock()
		if o.last.Coming&piece != 0 {
			o.last = Snapshot{Report: o.last.Report.detached(), Coming: o.last.Coming &^ piece}
			take(o.last.Report)
			o.tell(o.last)
		}
		return nil
	}
}

func (r *run) takePolicies(into *Report) {
	drawn := into.Map
	*into = *r.report.detached()
	into.Map = drawn
}

func (r *run) takeSimulation(into *Report) {
	into.Scenarios, into.Pairs = r.report.Scenarios, r.report.Pairs
	for _, p := range r.policies {
		p.in(into).Simulation = p.in(r.report).Simulation
	}
}

func (r *run) takeReplay(into *Report) {
	into.Fit, into.Record, into.LongRun = r.report.Fit, r.report.Record, r.report.LongRun
	for _, p := range r.policies {
		p.in(into).Replay = p.in(r.report).Replay
	}
}

// detached copies the report and its policies, which is as deep as later steps write.
func (r *Report) detached() *Report {
	c := *r
	c.Unconstrained, c.Chance, c.Viability = copied(r.Unconstrained), copied(r.Chance), copied(r.Viability)
	c.Balanced, c.Practice, c.GoodFaith = copied(r.Balanced), copied(r.Practice), copied(r.GoodFaith)
	c.Cautious = copied(r.Cautious)
	if r.MorePolicies != nil {
		c.MorePolicies = map[PolicyName]*Policy{}
		for name, p := range r.MorePolicies {
			c.MorePolicies[name] = copied(p)
		}
	}
	if later := r.YearAfterYear(); later != nil {
		c.LongRun = copied(r.LongRun)
		c.LongRun.take(later.detached())
	}
	return &c
}

func copied[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}
