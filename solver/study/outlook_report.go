package study

import "github.com/forebay-hydro/forebay/solver"

// Outlook answers an operator's questions for a study that starts from now. Its lists by stage begin with that stage.
type Outlook struct {
	// Stage and Storage are where it starts. Period names that stage, with its year if that is known.
	Stage   int     `json:"stage"`
	Storage float64 `json:"storage"`
	Period  string  `json:"period"`
	// Hours is the stage's length, by which a volume becomes a flow.
	Hours float64 `json:"hours"`
	// Owed is what the demands are owed in this stage, from that storage.
	Owed float64 `json:"owed,omitempty"`
	// Policy is the one that advises: good faith if the study has it, and otherwise the chance-constrained one.
	Policy PolicyName `json:"policy"`
	// Advice is for the stage's median inflow and price. ByPrice varies the price, and ByInflow the inflow. Both ascend.
	Advice   OutlookRelease   `json:"advice"`
	ByPrice  []OutlookRelease `json:"by_price"`
	ByInflow []OutlookRelease `json:"by_inflow"`
	// ReleasesFrom is the lowest higher price that releases something, where the Advice is to release nothing. It is nil if none is near.
	ReleasesFrom *float64 `json:"releases_from,omitempty"`
	// Promises has an entry for each of the instance's.
	Promises []OutlookPromise `json:"promises"`
	// Fan[date][i] is the storage that FanShares[i] of the years do not pass, from now to the year's end. It is the
	// main lake's: the advising policy's Water has that of every site.
	FanShares    []float64   `json:"fan_shares"`
	Fan          [][]float64 `json:"fan"`
	MeanStorages []float64   `json:"mean_storages"`
	Gain         OutlookGain `json:"gain"`
	// Inflows has each stage's mean, and UsualInflows the same in a model year.
	Inflows      []float64 `json:"inflows"`
	UsualInflows []float64 `json:"usual_inflows"`
	// RecentInflows counts those that told the regime, and Rivers is the probability of each of the river's in this stage.
	// RecentGap counts the stages between the latest of them and now.
	RecentInflows int          `json:"recent_inflows"`
	RecentGap     int          `json:"recent_gap,omitempty"`
	Rivers        []RiverShare `json:"rivers,omitempty"`
	// Forecast is nil without one.
	Forecast *ForecastUse `json:"forecast,omitempty"`
}

// OutlookRelease is the advice for one inflow and price of the first stage.
type OutlookRelease struct {
	Inflow float64 `json:"inflow"`
	Price  float64 `json:"price"`
	// Release goes through the turbines, beside the demands. Spill overflows or is let past them, and Storage is at the stage's end.
	Release float64 `json:"release"`
	Spill   float64 `json:"spill"`
	Storage float64 `json:"storage"`
	// Sites is that of a [Decision].
	Sites []solver.SiteAdvice `json:"sites,omitempty"`
	// Probabilities are those of each promise once it is made, and NextYear the most that is left for the year after.
	Probabilities []float64 `json:"probabilities,omitempty"`
	NextYear      []float64 `json:"next_year,omitempty"`
	GivesUp       *GivenUp  `json:"gives_up,omitempty"`
}

// Odds holds a promise's probability under the advice, and the highest that any operation gives it.
type Odds struct {
	Probability    float64 `json:"probability"`
	MaxProbability float64 `json:"max_probability"`
}

// OutlookPromise is how one promise stands.
type OutlookPromise struct {
	Asked float64 `json:"asked"`
	// Missed is set if it has failed this year, and Over if its last date has passed.
	Missed bool `json:"missed,omitempty"`
	Over   bool `json:"over,omitempty"`
	Odds
	// WithoutForecast is the same outlook on the record alone. It is nil without a forecast.
	WithoutForecast *Odds `json:"without_forecast,omitempty"`
	// NextYear comes late in the year.
	NextYear *solver.NextYear `json:"next_year,omitempty"`
}

// OutlookGain is the year's gain, with that so far and the final value. Low and High leave out a tenth of the years each.
type OutlookGain struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// FinalValue is the part of the Mean that values the last storage.
	FinalValue float64 `json:"final_value"`
}

// RiverShare is the probability of one regime.
type RiverShare struct {
	Name  string  `json:"name"`
	Share float64 `json:"share"`
}

// ForecastUse says what became of the forecast.
type ForecastUse struct {
	// Traces counts those given, or made from a season's volume. Stages is how many they cover, after which the record takes over.
	Traces int `json:"traces"`
	Stages int `json:"stages"`
	// Completed holds a sentence for each period that it covers only in part.
	Completed []string `json:"completed,omitempty"`
}
