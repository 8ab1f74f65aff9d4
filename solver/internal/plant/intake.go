package plant

// MostDemands is the number of demands that a valley may have in all.
const MostDemands = 8

// Intake is a Supply with what a valley must know of it too.
type Intake struct {
	Supply
	// Passed is what the turbined demands send down the river.
	Passed float64
	// Lacks is by demand of the site, and Unevaporated what the sun would have taken of more water.
	Lacks        [MostDemands]float64
	Unevaporated float64
}

// Intake is Supply for a site of a valley, whose inflow includes what has come from above.
func (p *Plant) Intake(t int, storage, inflow float64, negativePrice bool) (in Intake) {
	var evaporated float64
	in.Supply, evaporated = p.Supply(t, storage, inflow, negativePrice, in.Lacks[:])
	in.Unevaporated = p.Evaporation(t, storage) - evaporated
	for i := range p.Given.Demands {
		if d := &p.Given.Demands[i]; d.Turbined {
			in.Passed += p.Owed(t, d, storage) - in.Lacks[i]
		}
	}
	return in
}

// Wanting reports whether more water would go to the demands or to the sun, and not to the lake.
func (in *Intake) Wanting() bool { return in.Unevaporated > 0 || in.Lacks != [MostDemands]float64{} }

// Owed is what a demand is owed in a stage which starts at a storage.
func (p *Plant) Owed(t int, d *Demand, storage float64) float64 {
	return d.Volumes.At(t, 0) * p.Ration(d, storage)
}

// Evaporation is what a stage takes from a lake that has the water.
func (p *Plant) Evaporation(t int, storage float64) float64 {
	const hm3PerMmKm2 = 1e-3
	if len(p.Given.Evaporation) == 0 {
		return 0
	}
	return p.Given.Evaporation.At(t, 0) * p.Given.Area.At(storage) * hm3PerMmKm2
}

// Outflow is what flows send down the river, less what they pump back.
func (in *Intake) Outflow(f Flows) float64 { return in.Passed + f.Release + f.Spill }
