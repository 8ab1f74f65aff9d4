package result

import (
	"fmt"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// hasLaterYears reports whether policies fitted on the record's first half were run on its second.
func (v View) hasLaterYears() bool {
	main, ok := v.replayed()
	return ok && main.Replay.LaterYears != nil
}

func (v View) laterRows() []Row {
	if !v.hasLaterYears() {
		return nil
	}
	main, _ := v.replayed()
	note := "from " + main.Replay.LaterYears.From + ", by a policy fitted on the years before"
	return []Row{v.replayRow(v.whatHeld()+" in later years", note, func(r *study.Replay) Cell {
		if r.LaterYears == nil {
			return Cell{Text: format.Missing}
		}
		cell := tallyCell(r.LaterYears.Tally, r.LaterYears.Years)
		if r.LaterYears.Contradicted {
			cell.Aside += ", below the promise"
		}
		return cell
	})}
}

// laterDoubt is a sentence for an answer whose promise the later years refute, and else empty.
func (v View) laterDoubt(r *study.Replay) string {
	later := r.LaterYears
	if later == nil || !later.Contradicted {
		return ""
	}
	return fmt.Sprintf(" A policy fitted on the years before %s kept %s in only %s later years.", later.From, v.theLevel(), heldOf(later.Tally, later.Years))
}
