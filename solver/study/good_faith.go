package study

// PolicyGoodFaith is the key of the policy that never gives a promise up for money.
const PolicyGoodFaith PolicyName = "good_faith"

// GoodFaith is the best expected gain among releases that leave each promise certain odds of being kept.
type GoodFaith struct {
	Policy
	// Odds are the first promise's, and OddsEach those of each of several.
	Odds     float64   `json:"odds"`
	OddsEach []float64 `json:"odds_each,omitempty"`
	// Feasible reports whether it keeps every promise with the probability asked. Where the odds were left open
	// and it does not, no odds were found that do, and it has the highest.
	Feasible bool `json:"feasible"`
	// Cost is the expected gain given up against the chance-constrained policy, and CostShare its share of that policy's.
	Cost      float64 `json:"cost"`
	CostShare float64 `json:"cost_share"`
	// Curve has an entry for each promise and each regime of the river.
	Curve []FaithCurve `json:"curve"`
}

// FaithCurve bounds the storages that leave one promise its odds, at the end of each stage of a regime.
type FaithCurve struct {
	// Guarantee indexes the instance's Promises. Regime is empty when stages are independent.
	Guarantee int    `json:"guarantee"`
	Regime    string `json:"regime,omitempty"`
	// Nothing is released for revenue below Floor, and as much as can be above Ceiling. An entry is null where no
	// storage has the odds, and the safest release is then made. A promise without such a limit has no such list.
	Floor   []*float64 `json:"floor,omitempty"`
	Ceiling []*float64 `json:"ceiling,omitempty"`
}
