package result

import (
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// promiseWords speak of the run's one promise, or of its several.
type promiseWords struct{ subject, holds, is, it string }

func (v View) stressWords() promiseWords {
	if len(v.Instance.Promises()) > 1 {
		return promiseWords{"the promises", "hold", "are", "them"}
	}
	return promiseWords{"the promise", "holds", "is", "it"}
}

// stressLimits says how much drier the river may be. It is empty if that was not sought.
func (v View) stressLimits() string {
	limits, policies, w := v.StressLimits, v.stressedPolicies(), v.stressWords()
	switch {
	case limits == nil || len(policies) == 0:
		return ""
	case limits.Adapted != nil:
	case v.Chance.Status != solver.StatusInfeasible:
		return fmt.Sprintf("No single policy was found that keeps %s on the river as it is.", w.subject)
	case limits.MoreWater > 0:
		return fmt.Sprintf("%s %s out of reach on the river as it is. Keeping %s would take %s more water.", capitalise(w.subject), w.is, w.it, format.Percent(limits.MoreWater))
	default:
		return fmt.Sprintf("%s %s out of reach on the river as it is, and with twice the water.", capitalise(w.subject), w.is)
	}
	sentences := []string{v.unchangedLimit(policies[0].Name, limits.Unchanged)}
	if limits.Unchanged != nil && v.GuaranteesComeFree() {
		sentences = append(sentences, fmt.Sprintf("That policy gives nothing up for %s, as the river keeps %s for free.", w.subject, w.it))
	}
	if len(policies) > 1 {
		sentences = append(sentences, v.unchangedLimit(policies[1].Name, limits.GoodFaith))
	}
	switch less := limits.Adapted.LessWater; less {
	case 0:
		sentences = append(sentences, fmt.Sprintf("Solving anew does not keep %s with 1%% less water either.", w.it))
	case 1:
		sentences = append(sentences, fmt.Sprintf("An adapted policy can keep %s with no inflow at all.", w.it))
	default:
		sentences = append(sentences, fmt.Sprintf("An adapted policy can keep %s down to %s less water.", w.it, format.Percent(less)))
	}
	return strings.Join(sentences, " ")
}

func (v View) unchangedLimit(policy string, limit *study.WaterLimit) string {
	w := v.stressWords()
	switch {
	case limit == nil:
		return fmt.Sprintf("“%s” does not keep %s on the river as it is.", policy, w.subject)
	case limit.Guarantee == nil:
		return fmt.Sprintf("Under “%s”, unchanged, %s %s with no inflow at all.", policy, w.subject, w.holds)
	}
	promises, broken := v.Instance.Promises(), w.subject
	if len(promises) > 1 {
		broken = "“" + v.GuaranteeName(*limit.Guarantee) + "”"
	}
	if limit.LessWater == 0 {
		asked, share := promises[*limit.Guarantee].Probability, format.Percent(*limit.Probability)
		if share == format.Percent(asked) {
			share = "just under " + share
		}
		return fmt.Sprintf("“%s”, unchanged, has no water to spare: with 1%% less, %s holds in %s of years, where %s was asked.", policy, broken, share, format.Percent(asked))
	}
	sentence := fmt.Sprintf("Under “%s”, unchanged, %s %s down to %s less water", policy, w.subject, w.holds, format.Percent(limit.LessWater))
	if len(promises) > 1 {
		sentence += ", and then " + broken + " breaks"
	}
	return sentence + "."
}
