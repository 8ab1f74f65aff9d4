package solver

// Now is where a real year stands. The study then starts there, and not at the year's start: its probabilities
// are those from here on, and its gains include the Gain so far.
type Now struct {
	// Stage counts from 0. The study starts before it, and the guarantees' dates still count from the year's start.
	Stage int `json:"stage"`
	// Date is a day of that stage, such as 2027-04-01. It gives the year, by which a forecast and the records are placed.
	Date string `json:"date,omitempty"`
	// Storage is at the stage's start. Level, in metres, stands in its place when the reservoir has a table.
	Storage *float64 `json:"storage,omitempty"`
	Level   *float64 `json:"level,omitempty"`
	// SiteStorages are those of the Sites, with 0 for a plant without storage. A valley of several lakes needs them.
	SiteStorages PerSite `json:"site_storages,omitempty"`
	Gain         float64 `json:"gain,omitempty"`
	// Failed indexes the instance's Promises that have already been missed this year.
	Failed []int `json:"failed,omitempty"`
	// RecentInflows and RecentPrices are those of the stages just before, the latest last. They tell the regime, and NaN is a gap.
	// Left out, they come from a History that reaches up to the Date.
	RecentInflows []float64 `json:"recent_inflows,omitempty"`
	RecentPrices  []float64 `json:"recent_prices,omitempty"`
	// Past holds the storages known from earlier this year, and Previous the last outlook. Both are only shown, but for its FaithOdds.
	Past     []PastStorage    `json:"past,omitempty"`
	Previous *PreviousOutlook `json:"previous,omitempty"`
	// MadeOn is the day on which the outlook was asked for. One that starts long before it gets a warning.
	MadeOn string `json:"made_on,omitempty"`
}

// PastStorage is what the lake held at the start of an earlier stage.
type PastStorage struct {
	Stage   int     `json:"stage"`
	Storage float64 `json:"storage"`
}

// PreviousOutlook is what the last outlook of the same year said, for this one to be set against.
type PreviousOutlook struct {
	Stage int    `json:"stage"`
	Date  string `json:"date,omitempty"`
	// Storage and Inflow are what it expected: in the lake at this outlook's start, and to come from then to the year's end.
	Storage float64 `json:"storage"`
	Inflow  float64 `json:"inflow"`
	// Gain is the year's expected gain, or only that from its stage on if GainFromThen is set.
	Gain         float64 `json:"gain"`
	GainFromThen bool    `json:"gain_from_then,omitempty"`
	// Probabilities and MaxProbabilities have an entry for each promise.
	Probabilities    []float64 `json:"probabilities,omitempty"`
	MaxProbabilities []float64 `json:"max_probabilities,omitempty"`
	// FaithOdds are those of its good-faith curves, under which this outlook's do not go. An outlook that sold each
	// month's good luck back down to the probability asked would keep the promise less often than the first one said.
	FaithOdds []float64 `json:"faith_odds,omitempty"`
}

// Forecast takes the place of the inflows' laws for as long as it lasts. It has Traces or a Season.
type Forecast struct {
	// Kind is "forecast" and Unit "hm3", where they are given.
	Kind string `json:"kind,omitempty"`
	Unit string `json:"unit,omitempty"`
	// Step is "week" for weekly periods. Dated traces are monthly when it is "month" or left out.
	Step string `json:"step,omitempty"`
	// Start is the first day of the traces' first period, such as 2027-04-01. Without it they begin now.
	Start string `json:"start,omitempty"`
	// Traces[trace][period] are equally likely courses of the inflow, all of one length.
	Traces [][]float64 `json:"traces,omitempty"`
	// FirstDay and LastDay are set where the file began or ended within a period. A period that it covered in
	// part was completed at each trace's mean flow over that part, or else left out.
	FirstDay string  `json:"first_day,omitempty"`
	LastDay  string  `json:"last_day,omitempty"`
	Season   *Season `json:"season,omitempty"`
	// Source says which file and columns it was read from, and Warnings what was doubtful there.
	Source   string   `json:"source,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Season is a forecast of the volume that flows in over some stages.
type Season struct {
	// From and To are its first and last stages, counted from 0. They count on past the year's end for the next year.
	From *int `json:"from,omitempty"`
	To   *int `json:"to,omitempty"`
	// FirstMonth and LastMonth, from 1 for January, stand in their place. Year is that of the first month, if known.
	FirstMonth int          `json:"first_month,omitempty"`
	LastMonth  int          `json:"last_month,omitempty"`
	Year       int          `json:"year,omitempty"`
	Exceedance []Exceedance `json:"exceedance"`
	// Shapes holds recorded years' inflows, from the season's start, or from now if that is earlier, to its end.
	// It is set by a fit to records, and is no part of the format. Without it, years are drawn from the laws.
	Shapes [][]float64 `json:"-"`
}

// Exceedance is a Volume that the season's inflow exceeds with a Probability: 0.9 goes with a low volume.
type Exceedance struct {
	Probability float64 `json:"probability"`
	Volume      float64 `json:"volume"`
}
