package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Now is where a real year stands when a release must be chosen.
type Now struct {
	// Stage counts from 0, and Storage is at its start.
	Stage   int     `json:"stage"`
	Storage float64 `json:"storage"`
	Inflow  float64 `json:"inflow"`
	Price   float64 `json:"price"`
	// SiteStorages and SiteInflows are those of the instance's Sites. A valley of several lakes needs the first,
	// with 0 for a plant without storage. The second follow from the Inflow when left out.
	SiteStorages solver.PerSite `json:"site_storages,omitempty"`
	SiteInflows  solver.PerSite `json:"site_inflows,omitempty"`
	// Gain is what the year has earned before this stage.
	Gain float64 `json:"gain,omitempty"`
	// Failed indexes the instance's Promises that have already failed this year.
	Failed []int `json:"failed,omitempty"`
	// Regime names this stage's regime; when left out it is the one that best fits the inflow and the
	// price. RegimeBefore matters only to releases planned ahead, and is the same when left out.
	Regime       string `json:"regime,omitempty"`
	RegimeBefore string `json:"regime_before,omitempty"`
}

// Advice is what each policy does now.
type Advice struct {
	// Regime is the one that was given or chosen; empty when stages are independent.
	Regime string `json:"regime,omitempty"`
	// PriceClass names the class nearest to the price; empty without classes.
	PriceClass string `json:"price_class,omitempty"`
	// Missed indexes the guarantees that the storage given already breaks, as the stage starts on one of their dates.
	Missed []int `json:"missed,omitempty"`
	// Decisions are those of this year's policies, and LongRun those of the long run's, whose gains have no final value.
	Decisions []Decision `json:"decisions"`
	LongRun   []Decision `json:"long_run,omitempty"`
}

// Decision is one policy's release, and the outlook for the whole year once it is made.
type Decision struct {
	Policy PolicyName `json:"policy"`
	// Release goes through the turbines, beside the demands. Storage is at the stage's end.
	Release float64 `json:"release"`
	Spill   float64 `json:"spill"`
	Storage float64 `json:"storage"`
	// Sites follows the instance's Valley, and repeats those for the main one. It comes with sites, a pump or a cap on the outflow.
	Sites []solver.SiteAdvice `json:"sites,omitempty"`
	// ExpectedGain includes the gain so far. Probability is that of all guarantees holding, and
	// Probabilities that of each of several.
	ExpectedGain  float64   `json:"expected_gain"`
	Probability   float64   `json:"probability"`
	Probabilities []float64 `json:"probabilities,omitempty"`
	// JointProbability, of reaching the gain threshold too, is known for the policies that aim at it.
	JointProbability *float64 `json:"joint_probability,omitempty"`
	// GivesUp is set if the release gives up a promise that has held so far.
	GivesUp *GivenUp `json:"gives_up,omitempty"`
}

// GivenUp says that a release gives a promise up, and which would keep it.
type GivenUp = solver.GivenUp

// Operator holds a study's policies, ready to advise. It is as large as the study's Estimate, and
// goroutines may share it.
type Operator struct{ run *run }

// Operator rebuilds the study's policies, without the map or the simulation.
func (s *Study) Operator(ctx context.Context) (*Operator, error) {
	r := s.newRun()
	opening, rest := r.policySteps("")
	if err := runSteps(ctx, nil, append(slices.Concat(opening, rest), r.longRunStep(""))); err != nil {
		return nil, err
	}
	return &Operator{r}, nil
}

// Matches reports whether the rebuilt policies are those of a stored report, which a later solver may
// not give. The report may lack policies that came with a later release, but not be of one part only.
func (o *Operator) Matches(report *Report) bool {
	if report == nil || !samePolicies(report, o.run.report) {
		return false
	}
	return report.LongRun == nil || o.run.later != nil && samePolicies(report.YearAfterYear(), o.run.later.report)
}

func samePolicies(stored, rebuilt *Report) bool {
	return !slices.ContainsFunc(policyList, func(e entry) bool {
		was, is := e.in(stored), e.in(rebuilt)
		if was == nil {
			return is != nil && e.inEveryReport
		}
		return is == nil || math.Abs(was.ExpectedGain-is.ExpectedGain) > 1e-7*math.Abs(was.ExpectedGain) ||
			math.Abs(was.Probability-is.Probability) > 1e-7
	})
}

// Advise returns each policy's decision. The error is a solver.FieldErrors when now is at fault.
func (o *Operator) Advise(ctx context.Context, now Now) (*Advice, error) {
	moment, err := o.run.moment(now)
	if err != nil {
		return nil, err
	}
	advice, named := &Advice{Regime: o.run.regimeName(moment.Regime)}, moment
	if classes := o.run.priceClasses(); classes != nil {
		// The stage before is taken to have been in the same class.
		before := moment.Observation
		before.Regime = moment.RegimeBefore
		named.RegimeBefore = o.run.model.WholeYear().Classify(now.Stage, before)
		advice.PriceClass = classes[named.RegimeBefore/max(1, len(o.run.Regimes()))]
	}
	moment.Regime, moment.RegimeBefore = o.run.problem.Regime(now.Stage, named.Regime), o.run.problem.Regime(now.Stage-1, named.RegimeBefore)
	if first, _ := o.run.given.Start(); o.run.placed != nil && now.Stage == first && now.Regime == "" {
		moment.Regime = o.run.problem.Likeliest(now.Inflow, now.Price) // as in the outlook
	}
	advice.Missed = o.run.addMissed(moment)
	if advice.Decisions, err = o.run.decide(ctx, moment); err == nil && o.run.later != nil {
		advice.LongRun, err = o.run.later.decide(ctx, named)
	}
	if err != nil {
		return nil, err
	}
	return advice, nil
}

// addMissed marks as lost, and lists, the guarantees that a storage breaks at a stage's start: a lake that stands
// outside a limit on one of its dates has failed, whatever was said.
func (s *Study) addMissed(now solver.Moment) (missed []int) {
	for i, is := range s.problem.MissedAt(now) {
		if is {
			now.Lost[i], missed = true, append(missed, i)
		}
	}
	return missed
}

func (r *run) decide(ctx context.Context, moment solver.Moment) (decisions []Decision, _ error) {
	for _, p := range r.policies {
		a, err := p.policy.Advise(ctx, moment)
		if errors.Is(err, solver.ErrBeyondPolicy) {
			return nil, solver.FieldErrors{{Field: "gain", Message: "The gain so far is lower than any that this study allows for by then."}}
		} else if err != nil {
			return nil, err
		}
		d := Decision{Policy: p.key, Release: a.Release, Spill: a.Spill, Storage: a.Storage, Sites: a.Sites, ExpectedGain: a.Outlook.Gain, Probability: a.Outlook.Probability}
		if len(a.Outlook.Probabilities) > 1 {
			d.Probabilities = a.Outlook.Probabilities
		}
		if r.faith != nil {
			d.GivesUp = r.faith.Judge(moment, a)
		}
		if p.aimsAtTarget {
			d.JointProbability = &a.Outlook.Viability
		}
		decisions = append(decisions, d)
	}
	return decisions, nil
}

const largestNumber = 1e15

func (s *Study) moment(now Now) (solver.Moment, error) {
	var faults solver.FieldErrors
	if first, _ := s.given.Start(); now.Stage < first || now.Stage >= len(s.staged.Stages) {
		faults.Add("stage", "The stage must be from %d to %d.", first, len(s.staged.Stages)-1)
		return solver.Moment{}, faults
	}
	if capacity := s.given.Reservoir.Capacity; !(now.Storage >= 0 && now.Storage <= capacity) {
		faults.Add("storage", "The storage must be from 0 to the capacity, %g.", units.Volume.Of(capacity))
	}
	if !(now.Inflow >= 0 && now.Inflow <= largestNumber) {
		faults.Add("inflow", "The inflow must be a volume of %g or more.", units.Volume.Of(0))
	}
	if !(math.Abs(now.Price) <= largestNumber) {
		faults.Add("price", "The price is not a usable number.")
	}
	if !(math.Abs(now.Gain) <= largestNumber) {
		faults.Add("gain", "The gain so far is not a usable number.")
	}
	moment := solver.Moment{
		Stage: now.Stage, Storage: now.Storage, Gain: now.Gain, Lost: s.problem.Lost(),
		Observation: solver.Observation{Inflow: now.Inflow, Price: now.Price},
	}
	s.addSites(&faults, &moment, now)
	for _, i := range now.Failed {
		switch {
		case i < 0 || i >= len(moment.Lost):
			faults.Add("failed", "This study has no guarantee %d.", i)
		case now.Stage == 0 || i < len(s.given.Guarantees) && slices.Min(s.given.Guarantees[i].At) > now.Stage:
			faults.Add("failed", "A guarantee cannot have failed before its first date.")
		default:
			moment.Lost[i] = true
		}
	}
	moment.Regime = s.regimeNamed(&faults, "regime", now.Regime, s.likeliestRegime(now))
	moment.RegimeBefore = s.regimeNamed(&faults, "regime_before", now.RegimeBefore, moment.Regime)
	return moment, faults.Err()
}

// addSites checks the storages and inflows of the further sites, and gives them to the moment.
func (s *Study) addSites(faults *solver.FieldErrors, moment *solver.Moment, now Now) {
	sites := s.given.Sites
	if n := len(now.SiteStorages); n != len(sites) && (n > 0 || len(s.given.Lakes()) > 1) {
		faults.Add("site_storages", "Give the storages of the sites besides the main lake, in their order: %d in all. That of a plant without storage is 0.", len(sites))
	} else {
		for i, storage := range now.SiteStorages {
			if capacity := sites[i].Reservoir.Capacity; !(storage >= 0 && storage <= capacity) {
				faults.Add(fmt.Sprintf("site_storages[%d]", i), "The storage of %s must be from 0 to its capacity, %g.", s.given.SiteLabel(i+1), units.Volume.Of(capacity))
			}
		}
	}
	if moment.SiteStorages = now.SiteStorages; len(now.SiteInflows) == 0 {
		return
	} else if len(now.SiteInflows) != len(sites) {
		faults.Add("site_inflows", "Give the inflows of the sites besides the main lake, in their order: %d in all. Or leave them all out.", len(sites))
		return
	}
	for i, inflow := range now.SiteInflows {
		if !(inflow >= 0 && inflow <= largestNumber) {
			faults.Add(fmt.Sprintf("site_inflows[%d]", i), "The inflow of %s must be a volume of %g or more.", s.given.SiteLabel(i+1), units.Volume.Of(0))
		}
	}
	moment.SiteInflows = &now.SiteInflows
}

func (s *Study) regimeNamed(faults *solver.FieldErrors, field, name string, otherwise int) int {
	if name == "" {
		return otherwise
	}
	regime := slices.Index(s.Regimes(), name)
	if regime < 0 {
		faults.Add(field, "This study has no regime called %.40q.", name)
	}
	return regime
}

// likeliestRegime has the mean inflow nearest to the one seen, and of those the nearest median price.
func (s *Study) likeliestRegime(now Now) int {
	best, nearest := 0, []float64{math.Inf(1)}
	for regime, c := range s.problem.Rivers()[now.Stage] {
		distance := []float64{math.Abs(c.MeanInflow - now.Inflow), math.Abs(c.Price(0.5) - now.Price)}
		if slices.Compare(distance, nearest) < 0 {
			best, nearest = regime, distance
		}
	}
	return best
}
