package sim

import (
	"cmp"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// Service adds up how one demand is served, a year at a time. Years in which it got its whole volume need not be added.
type Service struct {
	// Short and Rationed count years.
	Short, Rationed int
	// Worst is the largest shortage of a year, and WorstYear the number of that year.
	Worst     float64
	WorstYear int
	// Longest counts stages in a row, and so does run, up to the end of the last year added.
	Longest, run int
}

// Add takes a year's shortages by stage. follows says that it starts where the last one added has ended.
func (s *Service) Add(year int, shortages []float64, rationed, follows bool) {
	if !follows {
		s.run = 0
	}
	total := 0.0
	for _, shortage := range shortages {
		if s.run++; shortage == 0 {
			s.run = 0
		}
		total, s.Longest = total+shortage, max(s.Longest, s.run)
	}
	if total > 0 {
		s.Short++
	}
	if rationed {
		s.Rationed++
	}
	if total > s.Worst {
		s.Worst, s.WorstYear = total, year
	}
}

// yearOfService holds a year's shortages by demand and stage, and which demands were rationed in it.
type yearOfService struct {
	shortages [][]float64
	rationed  []bool
	// short is working space.
	short []float64
}

func newYearOfService(m *mdp.Model) yearOfService {
	n := m.Demands()
	if n == 0 {
		return yearOfService{}
	}
	return yearOfService{slices.Collect(slices.Chunk(make([]float64, n*len(m.Stages)), len(m.Stages))), make([]bool, n), make([]float64, n)}
}

// addTo adds the year to each demand's service, and empties it.
func (y yearOfService) addTo(services []Service, year int) {
	for d := range services {
		services[d].Add(year, y.shortages[d], y.rationed[d], false)
		clear(y.shortages[d])
	}
	clear(y.rationed)
}

func isRationed(p *plant.Plant, demand, t int, storage float64) bool {
	d := &p.Given.Demands[demand]
	return d.Volumes.At(t, 0) > 0 && p.Ration(d, storage) < 1
}

// serve notes one site's stage t, and reports whether any demand got less than its whole volume in it.
func (y yearOfService) serve(p *plant.Plant, t int, storage, inflow float64) (cut bool) {
	if y.short == nil {
		return false
	}
	p.Supply(t, storage, max(inflow, -storage), false, y.short)
	for i, short := range y.short[:len(p.Given.Demands)] {
		rationed, d := isRationed(p, i, t, storage), p.Given.FirstDemand+i
		y.shortages[d][t], y.rationed[d], cut = short, y.rationed[d] || rationed, cut || rationed || short > 0
	}
	return cut
}

// servedBlocks are those whose years say how the demands are served.
const servedBlocks = 2

// ServedYears is how many of a simulation's years do.
func ServedYears(years int) int { return min(years, firstBlockYears+(servedBlocks-1)*blockYears) }

// supplies is what a stage's forks and situations mean to the demands.
type supplies struct {
	// cuts is by fork, and nil if none cuts a demand.
	cuts []bool
	// broken is by situation, and nil if none breaks a guarantee.
	broken []promise.Set
}

func newSupplies(m *mdp.Model, t int, s *sampler) (all supplies) {
	st, year := &m.Stages[t], newYearOfService(m)
	if year.short == nil || m.InTurns {
		return all
	}
	all.cuts = make([]bool, len(s.forks))
	known := map[float64]int{} // every class of price has the same inflows
	for inflow, value := range s.inflowValues {
		if same, met := known[value]; met {
			copy(all.cuts[inflow*s.starts:], all.cuts[same*s.starts:][:s.starts])
			continue
		}
		known[value] = inflow
		for x, storage := range st.Starts {
			all.cuts[inflow*s.starts+x] = year.serve(m.Plant, t, storage[0], value)
		}
	}
	if !slices.Contains(all.cuts, true) {
		return supplies{}
	}
	eachSituation(st, func(at place) {
		if broken := m.Promises.Short(at.branch.Situations[at.situation].Shortage.Demands); broken != 0 {
			if all.broken == nil {
				all.broken = make([]promise.Set, st.Situations)
			}
			all.broken[at.branch.FirstSituation+at.situation] = broken
		}
	})
	return all
}

// cut is a stage of a simulated year in which some demand got less than its whole volume.
type cut struct{ year, stage, fork int32 }

// noteCuts looks at batch k of a block, before it goes through stage t.
func (w *simulator) noteCuts(b *block, k, t int) {
	cuts := w.supplies[t].cuts
	if cuts == nil || b.number >= servedBlocks {
		return
	}
	years := min(batchYears, blockSize(b.number, w.Years)-k*batchYears)
	for entrant := range w.entrants {
		noted := &w.cuts[entrant][b.number]
		for i, storage := range b.batches[entrant][k].storage[:years] {
			if fork := w.fork[i] + storage; cuts[fork] {
				*noted = append(*noted, cut{int32(k*batchYears + i), int32(t), int32(fork)})
			}
		}
	}
}

// services goes through the years in which an entrant cut a demand.
func (s *simulation) services(entrant int) []Service {
	if s.demands == 0 {
		return nil
	}
	services, year := make([]Service, s.demands), newYearOfService(s.Model)
	for _, lacks := range s.lacks[entrant] {
		serveLacks(services, year, lacks)
	}
	for _, cuts := range s.cuts[entrant] {
		slices.SortFunc(cuts, func(a, b cut) int { return cmp.Compare(a.year, b.year) })
		for i, c := range cuts {
			stage := &s.samplers[c.stage]
			year.serve(s.Plant, int(c.stage), s.Storage(int(c.stage), int(c.fork)%stage.starts)[0], stage.inflowValues[int(c.fork)/stage.starts])
			if i+1 == len(cuts) || cuts[i+1].year != c.year {
				year.addTo(services, int(c.year))
			}
		}
	}
	return services
}
