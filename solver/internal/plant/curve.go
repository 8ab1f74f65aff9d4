package plant

import "math"

// Curve is a column of the level table by storage: straight between its rows, and flat beyond them.
// A replay reads it millions of times, so it finds a row without a search.
type Curve struct {
	// pieces[i] ends at row i, and the last has no end.
	pieces []piece
	// firstPiece is the earliest that a storage in each of some even buckets can lie in.
	firstPiece        []int32
	lowest, perVolume float64
}

type piece struct{ from, to, width, value, rise float64 }

// NewCurve takes rows whose storages rise. Without any, the curve must not be read.
func NewCurve(storages, values []float64) Curve {
	if len(storages) == 0 {
		return Curve{}
	}
	const bucketsPerRow = 8
	last := len(storages) - 1
	c := Curve{lowest: storages[0], firstPiece: make([]int32, bucketsPerRow*len(storages))}
	if last > 0 {
		c.perVolume = float64(len(c.firstPiece)) / (storages[last] - c.lowest)
	}
	c.pieces = append(c.pieces, piece{to: c.lowest, width: 1, value: values[0]})
	for i := range last {
		c.pieces = append(c.pieces, piece{storages[i], storages[i+1], storages[i+1] - storages[i], values[i], values[i+1] - values[i]})
	}
	c.pieces = append(c.pieces, piece{to: math.NaN(), width: 1, value: values[last]})
	row := 0
	for b := range c.firstPiece {
		for row <= last && c.bucket(storages[row]) < b {
			row++
		}
		c.firstPiece[b] = int32(row)
	}
	return c
}

func (c *Curve) bucket(storage float64) int {
	return int(lesser(float64(len(c.firstPiece)-1), positive((storage-c.lowest)*c.perVolume)))
}

// At returns the value at a finite storage.
func (c *Curve) At(storage float64) float64 {
	i := c.firstPiece[c.bucket(storage)]
	for storage >= c.pieces[i].to {
		i++
	}
	p := &c.pieces[i]
	return p.value + (storage-p.from)/p.width*p.rise
}
