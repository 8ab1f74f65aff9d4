// Package solver computes release policies for one reservoir under uncertain inflows and prices.
//
// A stage starts with storage x, sees its inflow a and price c, and releases u with
// 0 ≤ u ≤ min(x + a, max release). The next storage is min(x + a − u, capacity). The year's gain
// is the sum of the stages' revenues and a final value of the last storage.
//
// [Check] turns an [Instance] into a [Problem], whose size is known, and [Problem.Compile] lays that out
// as a [Model]. A model's Solve methods return policies, which can be simulated, replayed on real
// years or asked for advice. Package study does all of that in one call.
//
// A model sees each stage as situations, each with a list of moves. The plant's physics only decides
// what those are, so the two recursions know nothing of it:
//
//	plant.go, model.go          the transition function, and its tables
//	additive.go, evaluate.go    expected gain less a price for each guarantee lost
//	search.go, several.go       the search for those prices
//	sheet.go, frame.go,
//	averager.go                 rows over the gain still needed
//	needs.go, lanes.go          that recursion for a policy, and for the map
//
// The two methods are those of Alais, Carpentier and De Lara, "Multi-usage hydropower single dam
// management: chance-constrained optimization and stochastic viability", Energy Systems 8(1),
// 2017, doi:10.1007/s12667-015-0174-4. Numbers in brackets refer to its equations.
package solver
