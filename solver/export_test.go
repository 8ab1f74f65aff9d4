package solver

import (
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
)

// Tables are the model's stages.
func (m *Model) Tables() *mdp.Model { return m.tables }

// From is the same model, to be solved from another start.
func (m *Model) From(start mdp.Start) (*Model, error) {
	other := *m
	var err error
	other.tables, err = m.tables.From(start)
	return &other, err
}

// Tables are the policy's decisions and values.
func (p *Policy) Tables() sim.Policy { return p.tables }

// Net is the expected gain less the expected shortfall cost.
func (p *Policy) Net() float64 { return p.net() }

// Under is the stressed instance.
func (in Instance) Under(s Stress) Instance { return in.under(s) }
