package result

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/study"
)

// This file is about the cells of a rule whose storage has itself just missed a level.

const missedMark = "missed"

// ruleRow is a rule's release and spill from one storage, by price.
type ruleRow struct {
	releases, spills []float64
	missed           bool
}

// ruleRow is for the state that the lake is then really in. Its numbers are NaN where a run's stored tables lack that state.
func (v View) ruleRow(stage int, rule study.Rule, x int) ruleRow {
	if i := slices.IndexFunc(rule.AfterMiss, func(a study.RuleAfterMiss) bool { return a.Storage == x }); i >= 0 {
		return ruleRow{rule.AfterMiss[i].Releases, rule.AfterMiss[i].Spills, true}
	}
	row := ruleRow{releases: rule.Releases[x]}
	if rule.Spills != nil {
		row.spills = rule.Spills[x]
	}
	var matters bool
	if row.missed, matters = v.misses(stage, v.Operation().Storages[x]); matters {
		unknown := slices.Repeat([]float64{math.NaN()}, len(rule.Prices))
		row.releases, row.spills = unknown, unknown
	}
	return row
}

// misses reports whether a storage breaks a guarantee on a date, and whether that matters to what is released,
// as it does until the guarantee's last date.
func (v View) misses(date int, storage float64) (missed, matters bool) {
	noise := 1e-9 * v.Step()
	for _, g := range v.levelsHere {
		if !slices.Contains(g.At, date) {
			continue
		}
		if floor, ceiling := g.Limits(v.Lake().Table); floor != nil && storage < *floor-noise || ceiling != nil && storage > *ceiling+noise {
			missed, matters = true, matters || slices.Max(g.At) > date
		}
	}
	return missed, matters
}

func (v View) rulesHaveMisses() bool {
	for stage := range v.stages {
		if slices.ContainsFunc(v.Operation().Storages, func(storage float64) bool { missed, _ := v.misses(stage, storage); return missed }) {
			return true
		}
	}
	return false
}

// yearOfRules says how the year that the rules are for has gone.
func (v View) yearOfRules() string {
	text := " The rules are those of a year in which the " + v.stake() + " has held so far."
	if v.Outlook != nil && v.longRun == nil && v.missedPromises() != "" {
		text = " " + v.missedPromises() + " The rules allow for that."
	}
	if v.rulesHaveMisses() {
		text += " A storage marked “" + missedMark + "” has itself just missed a level, so its release is that of a year which has lost it."
	}
	if v.missedThisYear != "" {
		return text + " " + v.missedThisYear + " These rules do not allow for that: until the year ends, use this year's rules or “Release now”."
	}
	if main, _ := v.MainPolicy(); v.GoodFaith != nil {
		text += " “Release now” leads with good faith, and has these releases under “" + main.Name + "”."
	}
	return text
}

// missedZones shade the storages that have missed a level at a stage's start, as high as the lines go.
func (v View) missedZones(stage int, lines []chart.Series) (zones []chart.Series) {
	top := v.Step()
	for _, line := range lines {
		for _, p := range line.Points {
			if p.Y > top {
				top = p.Y
			}
		}
	}
	shade := func(guarantee int, from, to float64) {
		if from < to {
			zone := chart.Box(capitalise(v.thePromise(guarantee))+" is already missed", chart.Bad, chart.Point{X: from}, chart.Point{X: to, Y: top})
			zone.Opacity = 0.1
			zones = append(zones, zone)
		}
	}
	for i, g := range v.levelsHere {
		if !slices.Contains(g.At, stage) {
			continue
		}
		floor, ceiling := g.Limits(v.Lake().Table)
		if floor != nil {
			shade(i, 0, *floor)
		}
		if ceiling != nil {
			shade(i, *ceiling, v.Lake().Capacity)
		}
	}
	return zones
}

func yesOrNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}
