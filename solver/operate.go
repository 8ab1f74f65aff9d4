package solver

import (
	"context"
	"errors"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/target"
)

// Moment is where a real year stands when a release must be chosen.
type Moment struct {
	// Stage counts from 0. Storage is at its start, and Gain what has been earned before it.
	Stage         int
	Storage, Gain float64
	// SiteStorages are those of the instance's Sites. A valley of several lakes needs them.
	SiteStorages PerSite
	Observation
	// RegimeBefore is the regime of the stage before, on which a release planned ahead depends.
	RegimeBefore int
	// Lost marks the guarantees that have already failed this year.
	Lost []bool
}

// Advice is a policy's decision at a Moment, and what to expect after it.
type Advice struct {
	// Release goes through the turbines, beside the demands. Spill overflows or is let past them.
	Release, Spill, Storage float64
	// Sites follows the instance's Valley, where the Ledger has sites.
	Sites []SiteAdvice
	// Outlook is for the whole year, the gain so far included. Its Ledger is nil.
	Outlook Evaluation
}

// ErrBeyondPolicy reports a loss so far that is greater than any that the model allows by then.
var ErrBeyondPolicy = target.ErrNeedTooLarge

var errMoment = errors.New("the moment's stage, regimes or numbers are outside the model")

func (p *Policy) position(now Moment) (mdp.Position, error) {
	if !p.exists() {
		return mdp.Position{}, errNoPolicy
	}
	m, at := p.tables.Model(), mdp.Position{Stage: now.Stage, Storage: mdp.Lakes{now.Storage}, Gain: now.Gain}
	for lake, axis := range m.Lattice[1:] {
		if len(now.SiteStorages) != len(m.Further) || !(now.SiteStorages[axis.Site-1] >= 0) || !finite(now.SiteStorages[axis.Site-1]) {
			return at, errMoment
		}
		at.Storage[lake+1] = now.SiteStorages[axis.Site-1]
	}
	if m.PlansAhead && now.Stage >= 0 && now.Stage < len(m.Stages) && len(m.Stages[now.Stage].Transition) > 1 {
		at.Regime = now.RegimeBefore
	}
	for i, lost := range now.Lost[:min(len(now.Lost), len(m.Promises))] {
		if lost {
			at.Lost |= 1 << i
		}
	}
	if !sim.Fits(m, now.Stage, now.seen()) || at.Regime < 0 || at.Regime >= m.Regimes || now.Storage < 0 || !finite(now.Storage+now.Gain) {
		return at, errMoment
	}
	return at, nil
}

// Release returns what the policy lets through the turbines and, on purpose, past them. It is much
// quicker than Advise, and returns zeros at a moment that is outside the model.
func (p *Policy) Release(now Moment) (release, spill float64) {
	at, err := p.position(now)
	if err != nil {
		return 0, 0
	}
	f := p.tables.Decide(at, now.seen())
	return max(0, f.Release), f.Deliberate
}

// SiteRelease is Release for one site of the Valley. What a pump lifts is a release below 0.
func (p *Policy) SiteRelease(site int, now Moment) (release, spill float64) {
	at, err := p.position(now)
	if err != nil || site < 0 || site >= len(p.tables.Model().Sites) {
		return 0, 0
	}
	made := p.tables.Decide(at, now.seen())
	if made.Sites != nil {
		made.Flows = made.Sites[site].Flows
	}
	return made.Release, made.Deliberate
}

// Advise decides at a moment whose stage and regimes are the model's, and follows the policy from there on.
func (p *Policy) Advise(ctx context.Context, now Moment) (Advice, error) {
	at, err := p.position(now)
	if err != nil {
		return Advice{}, err
	}
	seen := now.seen()
	f := p.tables.Decide(at, seen)
	outlook, err := p.tables.Evaluate(ctx, sim.Following(p.tables.Model(), seen, f), false)
	return Advice{Release: max(0, f.Release), Spill: f.Spill, Storage: f.Next, Sites: siteAdvice(f), Outlook: newEvaluation(outlook)}, err
}

// Classify gives the regime that has the river of another, and the class of price whose mean is nearest to a real
// price in a stage. Without classes, or outside the model, it gives that other regime.
func (m *Model) Classify(stage int, seen Observation) int {
	if !sim.Fits(m.tables, stage, seen.seen()) {
		return seen.Regime
	}
	return seen.seen().Place(m.tables, stage).Nearest()
}
