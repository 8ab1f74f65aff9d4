package size

// Chance estimates the cost of compiling the model and pricing the guarantees.
func (p Plan) Chance() Cost { return p.ChanceWork() }

// Refit estimates the cost of solving for the policies again on other laws, and keeping them for a replay.
func (p Plan) Refit() Cost {
	chance := p.ChanceWork()
	return Cost{chance.Seconds + p.PolicyWork().Seconds, chance.Bytes - baseBytes}
}

// Study estimates the cost of a whole study with that many refits.
func (p Plan) Study(refits int) Cost {
	whole, refit := p.studyWork(), p.Refit()
	return Cost{whole.Seconds + float64(refits)*refit.Seconds, whole.Bytes + float64(refits)*refit.Bytes}
}
