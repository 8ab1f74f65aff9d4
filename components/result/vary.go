package result

import (
	"fmt"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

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
	detail := fmt.Sprintf("With %s, the average gain goes from %s to %s",
		v.finerSteps(), v.money(c.ExpectedGain), v.money(fine.ExpectedGain))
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

func (v View) finerSteps() string {
	var steps []string
	for _, site := range v.FinerLakes() {
		lake := v.At(site)
		steps = append(steps, v.volume(lake.Step()/2)+" in place of "+v.volume(lake.Step())+lake.either("", " for "+lake.theLake()))
	}
	return "steps of " + format.List(steps)
}

// RefinesAll reports whether the check of the grid halves the step of every lake.
func (v View) RefinesAll() bool { return len(v.FinerLakes()) == len(v.Instance.Lakes()) }

// GridOffer says what the check of the grid will do.
func (v View) GridOffer() string {
	if !v.RefinesAll() {
		return "Solves again with the step of " + v.At(v.FinerLakes()[0]).theLake() + " halved, as halving all would take too long. It can take a minute."
	} else if v.severalLakes() {
		return "Solves again with every lake's step halved. It can take a minute."
	}
	return "Solves again on steps of " + v.volume(v.FinerStep()) + "."
}
