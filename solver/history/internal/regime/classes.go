package regime

import "math"

func below(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func score(p float64) float64 { return math.Sqrt2 * math.Erfinv(2*p-1) }

func density(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }

// classes cuts a standard normal variable. It holds the edges, from −∞ to +∞.
type classes []float64

// newClasses makes the outer classes narrow, and the dry one narrowest: five of them hold about
// 8, 18, 26, 28 and 20% of the years. Equal classes would hide droughts among merely dry years,
// and droughts are what breaks a promise.
func newClasses(count int) classes {
	const stretch, towardsDry = 1.35, 0.3
	edges := make(classes, count+1)
	for i := range edges {
		edges[i] = stretch*score(float64(i)/float64(count)) - towardsDry
	}
	return edges
}

func (c classes) count() int { return len(c) - 1 }

func (c classes) share(k int) float64 { return below(c[k+1]) - below(c[k]) }

func (c classes) mean(k int) float64 { return (density(c[k]) - density(c[k+1])) / c.share(k) }

func (c classes) of(z float64) (k int) {
	for z > c[k+1] {
		k++
	}
	return k
}

// given is the probability of class k when a variable with correlation rho is known to be z.
func (c classes) given(k int, z, rho float64) float64 {
	spread := math.Sqrt(1 - rho*rho)
	return below((c[k+1]-rho*z)/spread) - below((c[k]-rho*z)/spread)
}

// joint is the law of the classes of two variables with correlation rho.
func (c classes) joint(rho float64) [][]float64 {
	const points = 24
	joint := make([][]float64, c.count())
	for from := range joint {
		joint[from] = make([]float64, c.count())
		for i := range points {
			z := score(below(c[from]) + c.share(from)*(float64(i)+0.5)/points)
			for to := range joint {
				joint[from][to] += c.share(from) / points * c.given(to, z, rho)
			}
		}
	}
	// The law is symmetric and its margins are the shares. Imposing both removes the error of the
	// sum, so that the classes keep their shares all year.
	for k := range joint {
		joint[k][k] = c.share(k)
		for j := range k {
			p := (joint[k][j] + joint[j][k]) / 2
			joint[k][j], joint[j][k] = p, p
			joint[k][k], joint[j][j] = max(joint[k][k]-p, 0), max(joint[j][j]-p, 0)
		}
	}
	return joint
}

// persistence is the correlation of the classes' means under a joint law.
func (c classes) persistence(joint [][]float64) float64 {
	var covariance, variance float64
	for from, row := range joint {
		mean := c.mean(from)
		variance += c.share(from) * mean * mean
		for to, p := range row {
			covariance += p * mean * c.mean(to)
		}
	}
	return covariance / variance
}

// chain returns transition probabilities under which classes are as persistent as asked. Cutting
// a variable into classes weakens its correlation, so the variable's own must be higher.
func (c classes) chain(persistence float64) [][]float64 {
	const halvings, strongest = 10, 0.9995
	low, high := min(persistence, strongest), strongest
	if persistence < 0 {
		low, high = -strongest, max(persistence, -strongest)
	}
	var joint [][]float64
	for range halvings {
		middle := (low + high) / 2
		if joint = c.joint(middle); c.persistence(joint) < persistence {
			low = middle
		} else {
			high = middle
		}
	}
	for from, row := range joint {
		for to := range row {
			row[to] /= c.share(from)
		}
	}
	return joint
}

// Chain returns the transitions among classes of the given shares, when they cut a normal variable that has
// correlation rho with its last value. Moves rarer than once in ten thousand stages are left out, which makes
// a solver's sums short. The classes keep their shares.
func Chain(shares []float64, rho float64) [][]float64 {
	const rarest = 1e-4
	c, sum := classes{math.Inf(-1)}, 0.0
	for _, share := range shares[:len(shares)-1] {
		sum += share
		c = append(c, score(sum))
	}
	joint := append(c, math.Inf(1)).joint(rho)
	for from, row := range joint {
		for to, p := range row {
			if to != from && p < rarest {
				row[from], row[to] = row[from]+p, 0
			}
		}
		for to := range row {
			row[to] /= shares[from]
		}
	}
	return joint
}
