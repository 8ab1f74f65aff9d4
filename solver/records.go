package solver

// History holds the records from which an instance's stages are fitted.
type History struct {
	Inflow Series `json:"inflow"`
	Price  Series `json:"price"`
	// Regimes is the number of inflow classes: 1 for independent stages, chosen when left out.
	Regimes int `json:"regimes,omitempty"`
}

// Series is a record of inflow volumes in hm³ or of mean prices.
type Series struct {
	Kind    string   `json:"kind,omitempty"`
	Unit    string   `json:"unit,omitempty"`
	Periods []Period `json:"periods"`
}

// Period is one value of a Series. Value is nil where there was too little data.
type Period struct {
	// Start is a date such as 1999-01-01.
	Start string   `json:"start"`
	Value *float64 `json:"value"`
}
