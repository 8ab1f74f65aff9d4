package study

import "gonum.org/v1/gonum/mathext"

// Record holds what the recorded years are, whatever the policy.
type Record struct {
	Years []RecordedYear `json:"years"`
	// Folds is the number of refits that hold years out; 0 when the record has a single year.
	Folds int `json:"folds"`
	// ForesightGain is the mean gain of an operator who knows each year in advance, and
	// ForesightKeptGain that of one who also keeps the guarantees in every year that allows it.
	ForesightGain     float64 `json:"foresight_gain"`
	ForesightKeptGain float64 `json:"foresight_kept_gain"`
}

// RecordedYear is one complete year of the inflow record.
type RecordedYear struct {
	// Name is "1977", or "1976/77" for a year that does not start in January.
	Name   string  `json:"name"`
	Inflow float64 `json:"inflow"`
	// Keepable is false when no operation at all would have kept the guarantees.
	Keepable bool `json:"keepable"`
}

// Tally counts the years in which something held.
type Tally struct {
	Held        int     `json:"held"`
	Probability float64 `json:"probability"`
	// Low and High are the ends of the exact (Clopper-Pearson) 95% confidence interval.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

func newTally(held, years int) Tally {
	const tail = 0.025
	k, n := float64(held), float64(years)
	t := Tally{Held: held, Probability: k / n, High: 1}
	if held > 0 {
		t.Low = mathext.InvRegIncBeta(k, n-k+1, tail)
	}
	if held < years {
		t.High = mathext.InvRegIncBeta(k+1, n-k, 1-tail)
	}
	return t
}

// refutes reports whether the count is too low for a promised probability.
func (t Tally) refutes(promised float64) bool { return promised > t.High+1e-9 }

// Replay is one policy run on the recorded years, with their real inflows. A policy for this year starts
// each from the initial storage, with prices drawn from their laws.
//
// A long-run policy carries the lake over, on recorded prices, once for each pairing of the two records.
// Its shares and means are over all pairings, and Held is the nearest count. It has no HeldOut, Joint or ForesightGain.
type Replay struct {
	Years int `json:"years"`
	// Tally counts the years in which all guarantees held.
	Tally
	// HeldOut counts the same with each year run by a policy fitted without it, and
	// HeldOutProbability repeats its Probability. Both are nil for a single year.
	HeldOut            *Tally   `json:"held_out"`
	HeldOutProbability *float64 `json:"held_out_probability"`
	// LaterYears is nil for a record too short to halve.
	LaterYears *LaterYears `json:"later_years,omitempty"`
	// Guarantees has a count for each guarantee when there are several.
	Guarantees []GuaranteeReplay `json:"guarantees,omitempty"`
	// Demands has an entry for each of the instance's.
	Demands []Supply `json:"demands,omitempty"`
	// Joint counts the years in which the viability policy's gain was reached too.
	Joint *Tally `json:"joint,omitempty"`
	// Contradicted is set when a probability that the policy promises lies above the confidence
	// interval of its count, on the record or held out.
	Contradicted bool `json:"contradicted"`

	// Reliability is the share of the guarantees' dates at which the storage was within limits.
	Reliability float64 `json:"reliability"`
	// Resilience is the share of failing years that the next year made good; nil when none has a next.
	Resilience *float64 `json:"resilience"`
	// Vulnerability is the mean, over the failing years, of the year's largest miss in hm³.
	Vulnerability float64 `json:"vulnerability"`

	// LongestFailure is the longest run of failing years, in any pairing.
	LongestFailure int `json:"longest_failure"`

	MeanGain float64 `json:"mean_gain"`
	SDGain   float64 `json:"sd_gain"`
	// ForesightGain repeats the Record's, which no policy beats.
	ForesightGain float64 `json:"foresight_gain"`
	// FailingYears names the years in which a guarantee failed, and ByYear follows the record's years.
	// In the long run both are of the pairing that the [LongRunRecord] shows.
	FailingYears []string       `json:"failing_years"`
	ByYear       []ReplayedYear `json:"by_year"`
}

// LaterYears is a policy fitted on the first half of the inflow record, and run on the second.
type LaterYears struct {
	// From names the first of those years.
	From  string `json:"from"`
	Years int    `json:"years"`
	Tally
	// Contradicted is set when the policy's probability lies above the count's confidence interval.
	Contradicted bool `json:"contradicted"`
}

// GuaranteeReplay counts the years in which one of several guarantees held.
type GuaranteeReplay struct {
	Tally
	HeldOut *Tally `json:"held_out"`
	// Contradicted is set when the policy was to meet the guarantee's probability, and the counts refute it.
	Contradicted bool `json:"contradicted"`
}

// ReplayedYear is one recorded year under one policy.
type ReplayedYear struct {
	Held bool    `json:"held"`
	Gain float64 `json:"gain"`
	// Miss is the year's largest miss of a guarantee, in hm³.
	Miss float64 `json:"miss"`
	// Storage has an entry for the start and one after each stage, to six digits.
	Storage []float64 `json:"storage"`
	// SiteStorages is the same for each of the instance's Sites, and null for one without storage.
	SiteStorages [][]float64 `json:"site_storages,omitempty"`
}
