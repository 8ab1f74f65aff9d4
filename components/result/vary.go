package result

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// variantMark parts a run's name from the change that made it, so that changes do not pile up.
const variantMark = " · "

// longestName is the most characters that an instance's name may have.
const longestName = 200

// VariantName names the run that a change makes of this one.
func (v View) VariantName(c study.Change) string {
	var words []string
	say := func(value *float64, word func(float64) string) {
		if value != nil {
			words = append(words, word(*value))
		}
	}
	say(c.Level, v.level)
	say(c.Probability, format.Percent)
	say(c.ShortfallCost, func(cost float64) string {
		return v.ratePerVolume(cost) + " per " + v.Unit(units.Volume) + " missed"
	})
	say(c.Odds, func(odds float64) string { return "balanced at " + format.Percent(odds) })
	say(c.Weight, func(weight float64) string { return "cautious at " + format.Percent(weight) })
	say(c.Gain, func(gain float64) string { return "target " + v.money(gain) })
	say(c.Step, func(step float64) string { return "step " + v.volume(step) })
	name, _, _ := strings.Cut(v.Title(), variantMark)
	change := variantMark + strings.ReplaceAll(strings.Join(words, ", "), "\u00a0", " ")
	if letters, room := []rune(name), longestName-utf8.RuneCountInString(change); len(letters) > room {
		name = string(letters[:max(room-1, 0)]) + "…"
	}
	return name + change
}

// GridVerdict words what the study finds when it is solved again on a finer grid.
func (v View) GridVerdict(fine *study.Chance) Answer {
	finding, moved := v.JudgeGrid(fine)
	if finding == study.GridUnjudged {
		a := Answer{Sentence: "There is no policy to compare.", Troubled: true}
		if v.Chance.Undecided() || fine.Undecided() {
			a.Sentence = "That cannot be told, as the search ran out of iterations."
		}
		return a
	}
	c, change := v.Chance, "the average gain moves by "+format.Percent(moved)
	if v.besideLongRun() {
		change = "this year's average gain moves by " + format.Percent(moved)
	}
	detail := fmt.Sprintf("With steps of %s in place of %s, the average gain goes from %s to %s",
		v.volume(v.FinerStep()), v.volume(v.Grid.Step), v.money(c.ExpectedGain), v.money(fine.ExpectedGain))
	if v.guaranteed() {
		detail += fmt.Sprintf(", the cost of the promise from %s to %s, and the highest reachable probability from %s to %s",
			v.money(c.Cost), v.money(fine.Cost), format.Percent(c.MaxProbability), format.Percent(fine.MaxProbability))
	}
	return Answer{Troubled: finding != study.GridFineEnough, Details: []string{detail + "."}, Sentence: map[study.GridFinding]string{
		study.GridMovesFeasibility: "No: whether the promise can be kept at all changes on the finer grid.",
		study.GridMovesGain:        "No: " + change + ", which is more than 1%.",
		study.GridMovesCost:        "Not for the cost of the promise, which moves by more than a tenth, although " + change + ".",
		study.GridFineEnough:       "Yes: " + change + ".",
	}[finding]}
}
