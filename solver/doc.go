// Package solver computes release policies for a reservoir, or a valley of them, under uncertain inflows and prices.
//
// A stage starts with storage x, sees its inflow a and price c, and releases u with
// 0 ≤ u ≤ min(x + a, max release). The next storage is min(x + a − u, capacity). The year's gain
// is the sum of the stages' revenues and a final value of the last storage.
//
// [Check] turns an [Instance] into a [Problem], whose size is known, and [Problem.Compile] lays that out
// as a [Model]. A model's Solve methods return policies, which can be simulated, replayed on real
// years or asked for advice. Package study does all of that in one call.
//
// The two methods are those of Alais, Carpentier and De Lara, "Multi-usage hydropower single dam
// management: chance-constrained optimization and stochastic viability", Energy Systems 8(1),
// 2017, doi:10.1007/s12667-015-0174-4. The project's docs/methods.md states their recursions, and
// docs/library.md is a guide to these packages.
package solver
