package plant

import "slices"

// Demand is water owed to another user.
type Demand struct {
	Volumes             PerStage
	Turbined, Protected bool
	ShortageCost        float64
	Rationing           []Step
}

// Step is the Share of a demand that is owed in a stage which starts Below a storage.
type Step struct{ Below, Share float64 }

// Shortage is the zero value unless a demand that is protected, or has a cost of shortage, goes short.
type Shortage struct {
	Charge float64
	// Demands has a bit for each protected one that does.
	Demands uint8
}

// Ration is the share of a demand that is owed in a stage which starts at a storage.
func (p *Plant) Ration(d *Demand, storage float64) float64 {
	share := 1.0
	for _, step := range d.Rationing {
		if storage < step.Below-p.Grid.Noise() {
			share = min(share, step.Share)
		}
	}
	return share
}

// ChargesShortage reports whether any demand has a cost of shortage.
func (s *Spec) ChargesShortage() bool {
	return slices.ContainsFunc(s.Demands, func(d Demand) bool { return d.ShortageCost > 0 })
}

// MindsShortage reports whether a supply can have a Shortage.
func (s *Spec) MindsShortage() bool {
	return slices.ContainsFunc(s.Demands, func(d Demand) bool { return d.Protected || d.ShortageCost > 0 })
}
