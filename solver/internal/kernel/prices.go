package kernel

// Move is one thing that can be done in a situation. Its worth is a line in the price.
type Move struct {
	Sold, Cost float64
	Next       int32
	// Outflow and its deliberate Spill are in steps.
	Outflow, Spill uint16
}

// Gain is written so that it rounds the same wherever it is inlined.
func (m *Move) Gain(price float64) float64 { return float64(price*m.Sold) - m.Cost }

// Intercept is the move's worth at a price of 0, given that of each next storage.
func (m *Move) Intercept(ahead []float64, spillCost float64) float64 {
	if m.Spill > 0 {
		return ahead[m.Next] - m.Cost - float64(spillCost*float64(m.Spill))
	}
	return ahead[m.Next] - m.Cost
}

// PriceLanes is the number of prices that are tried at once, and MostPrices the most that a Market takes.
const PriceLanes, MostPrices = 8, 64

// Market is what moves are judged by. The assembly reads its fields.
type Market struct {
	// Ahead and SpillCost are those of [Move.Intercept].
	Ahead     []float64
	SpillCost float64
	// Stake is the size of the sums whose rounding could sway the caller's own choice.
	Stake  float64
	count  int
	prices [MostPrices]float64
}

// bestByPrice is nil on a processor without a vector version: a plain loop would lose to the caller's own method.
var bestByPrice func(m *Market, lists [][]Move, choice []uint16, runs []uint64)

// Takes reports whether this processor has a kernel for a market of so many prices.
func Takes(prices int) bool { return bestByPrice != nil && prices <= MostPrices }

// SetPrices gives the market its prices, which ascend.
func (m *Market) SetPrices(count int, price func(int) float64) {
	m.count = count
	for c := range (count + PriceLanes - 1) / PriceLanes * PriceLanes {
		m.prices[c] = price(min(c, count-1))
	}
}

// Best finds, for each list of moves whose outflows rise by one step, the best outflow at each price.
// It stores them in choice, a row for each list, which must have PriceLanes to spare at its end. Bit c of
// runs[list] is set if price c is the first or has another outflow than the one before.
//
// The kernels round as they like, so they only answer where rounding cannot matter. Where any price's best
// move leads by less than 2⁻³³ of the Stake, or of its own worth, runs[list] is 0 and the row means nothing.
func (m *Market) Best(lists [][]Move, choice []uint16, runs []uint64) {
	if m.count == 0 || len(choice) < len(lists)*m.count+PriceLanes || len(runs) < len(lists) {
		panic("kernel: rows of the wrong shape")
	}
	// The floor keeps the outflows in the last bits of a tie from passing for a lead.
	if m.Stake = max(m.Stake, 1e-100); len(lists) > 0 {
		bestByPrice(m, lists, choice, runs)
	}
}
