package study

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/dual"
	"github.com/forebay-hydro/forebay/solver/units"
)

// stressed is what the steps of stress find. It waits outside the report, which is copied meanwhile.
type stressed struct {
	entries  []Stress
	limits   *StressLimits
	warnings []units.Message
}

func (s *stressed) take(into *Report) {
	into.Stress, into.StressLimits = s.entries, s.limits
	into.Warnings, into.WarningMessages = slices.Clip(into.Warnings), slices.Clip(into.WarningMessages)
	for _, warning := range s.warnings {
		into.warn(warning)
	}
}

// stressSteps follow the policies, which they leave unchanged.
func (r *run) stressSteps(only Part, found *stressed) []step {
	const name = "Trying other rivers"
	count := len(r.given.Stress)
	return []step{
		{name, pricingWeight * float64(count), count > 0 && only.includes(PartChance), func(ctx context.Context, progress solver.Progress) error {
			for i, s := range r.given.Stress {
				if err := r.stress(ctx, s, found); err != nil {
					return err
				}
				progress(float64(i+1) / float64(count))
			}
			return nil
		}},
		{name, pricingWeight, only == "" && r.seeksStressLimits(), func(ctx context.Context, _ solver.Progress) (err error) {
			found.limits, err = r.stressLimits(ctx)
			return err
		}},
	}
}

func (r *run) seeksStressLimits() bool { return len(r.given.Stress) > 0 && len(r.given.Promises()) > 0 }

// underStress lists those of the solved policies that are tried: the chance-constrained one, and then good faith.
func (r *run) underStress() []reported {
	return slices.DeleteFunc(slices.Clone(r.policies), func(p reported) bool { return p.key != PolicyChance && p.key != PolicyGoodFaith })
}

// stress takes those policies through a run of their own, on the stressed model.
func (r *run) stress(ctx context.Context, s solver.Stress, found *stressed) error {
	model, err := r.model.Under(ctx, s)
	if err != nil {
		return err
	}
	result := Stress{Name: cmp.Or(strings.TrimSpace(s.Name), StressChanges(s))}
	adapted := &run{Study: r.Study, model: model, report: &Report{Instance: r.given}}
	inflow, _, _ := s.Scales()
	wetness := r.misread(inflow, s.ShiftDays)
	for _, p := range r.underStress() {
		e, err := model.Unchanged(ctx, p.policy, wetness)
		if err != nil {
			return err
		}
		if err := adapted.add(ctx, p.entry, nil); err != nil {
			return err
		}
		_, margin := r.weakest(e.Probabilities)
		unchanged := Unchanged{Policy: newPolicy(&solver.Policy{Evaluation: e}), Feasible: margin >= 0}
		if p.key == PolicyChance {
			result.Unchanged, result.Adapted = unchanged, *adapted.report.Chance
			result.Adapted.Iterations = nil
		} else {
			result.GoodFaith = &StressedFaith{Unchanged: unchanged, Adapted: *adapted.report.GoodFaith}
		}
	}
	for _, warning := range adapted.report.Warnings {
		found.warnings = append(found.warnings, units.Messagef("Under “%s”: %s", result.Name, adapted.report.unworded(warning)))
	}
	found.entries = append(found.entries, result)
	return nil
}

func (s *Study) misread(inflowScale, shiftDays float64) [][][]float64 {
	if s.fitted == nil {
		return nil
	}
	return s.fitted.Misread(inflowScale, shiftDays)
}

// weakest is the promise whose probability is least above the one asked, and by how much. What the search
// counts as kept is not below 0.
func (s *Study) weakest(probabilities []float64) (index int, margin float64) {
	margin = 1
	for i, promise := range s.given.Promises() {
		if over := probabilities[i] - promise.Probability; over < margin {
			index, margin = i, over
		}
	}
	if margin >= -dual.Slack {
		margin = max(margin, 0)
	}
	return index, margin
}
