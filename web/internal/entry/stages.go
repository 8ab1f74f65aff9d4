package entry

import (
	"time"

	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver/study"
)

// StageSeconds returns the length of a stage that is a month or a week, and otherwise 0.
func StageSeconds(v result.View, stage int) float64 {
	const day = 24 * 60 * 60
	switch {
	case stage < 0 || stage >= len(v.Labels) || v.StageNoun() == "period":
		return 0
	case v.Outlook != nil && v.Outlook.Stage == stage:
		return v.Outlook.Hours * 60 * 60
	case v.StageNoun() == "week":
		return 1e6 * study.FlowVolumes(v.Instance)(stage, 1) // two weeks of the year are longer
	}
	first, _ := time.Parse("January", v.StageName(stage))
	if first.Month() == time.February {
		return 28.25 * day
	}
	return first.AddDate(0, 1, 0).Sub(first).Seconds()
}
