package sim

import (
	"cmp"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/target"
)

// choicesOf gives a valley's guide the choices of each set of lost guarantees.
func (s *simulation) choicesOf(p Policy, t int) (bySet [][][]target.Choices) {
	for lost := range promise.Set(s.Promises.Sets()) {
		switch {
		case p.Cautious != nil:
			bySet = append(bySet, p.Cautious.Choices(t, lost))
		case lost == 0 && s.watchesNeed(p):
			bySet = append(bySet, p.Target.Choices(t))
		case p.Value.Layer(t, lost) != nil:
			bySet = append(bySet, target.FixedChoices(&s.Stages[t], p.Value.Layer(t, lost).Choice))
		default:
			bySet = append(bySet, nil)
		}
	}
	return bySet
}

// drawn is one side of a split. A year's draw for the stage seeds a number for each of its splits, which the policies share.
func drawn(a mdp.Arrival, seed uint32, split int) int {
	if a.UpShare == 0 {
		return int(a.Low)
	}
	// This is SplitMix64.
	z := (uint64(seed)<<8 + uint64(split) + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	if float64((z^z>>31)>>11) < a.UpShare*(1<<53) {
		return int(a.High)
	}
	return int(a.Low)
}

// descend takes batch k of a block through a valley's stage, a turn at a time.
func (w *simulator) descend(of *block, entrant, k, t int) {
	b, g, s, st := &of.batches[entrant][k], w.guides[t][entrant], &w.samplers[t], &w.Stages[t]
	counts, capped, noted := w.watchesNeed(w.entrants[entrant].Policy), w.Promises.CapsOutflow(), 0
	if of.number < servedBlocks && w.demands > 0 {
		noted = min(batchYears, blockSize(of.number, w.Years)-k*batchYears)
	}
	var nodes, needs [batchYears]int
	for i := range batchYears {
		branch := w.branch[i]
		st.Branches[branch].Cascade.Entries(int(b.storage[i]), int(w.fork[i])-s.firstInflows[branch], func(site int, a mdp.Arrival, stride int) {
			nodes[i] += stride * drawn(a, w.split(i), site)
		})
		needs[i] = int(b.need[i])
	}
	for turn := range w.Turns {
		for i := range batchYears {
			branch := w.branch[i]
			choices := &g.choices[b.lost[i]][branch][int(w.price[i])-s.firstPrices[branch]]
			w.choice[i] = uint32(choices.At(turn, nodes[i], (needs[i]+int(g.half))>>g.shift))
		}
		for i := range batchYears {
			branch, price, move := &st.Branches[w.branch[i]], int(w.price[i])-s.firstPrices[w.branch[i]], int(w.choice[i])
			u := &branch.Cascade.Turns[turn]
			node := u.Node(nodes[i])
			c := &u.Cases[node.Case]
			gain := branch.Gain(u, c, move, price)
			if b.gain[i] += gain; counts {
				needs[i] -= g.countdown.Steps(gain)
			} else if w.RoundDown {
				b.gain[i] += w.GainGrid.Floor(gain) - gain
			}
			if capped {
				rank, _ := slices.BinarySearch(w.depths, w.Judge(t, branch, u, c, move, price).Depth)
				b.deepest[i] = max(b.deepest[i], int32(rank))
			}
			if i < noted {
				branch.EachMove(u, c, move, price, func(site int, c *mdp.Case, _ int) {
					w.noteLacks(&w.lacks[entrant][of.number], k*batchYears+i, t, site, w.Storage(t, int(b.storage[i])), c)
				})
			}
			nodes[i] = drawn(u.Settling.Of(node.Origin+u.Offset(c, node.Pool, move)), w.split(i), mdp.MostSites+turn)
		}
	}
	for i, node := range &nodes {
		end := st.Ends[node]
		if b.storage[i], b.lost[i] = uint32(end.Storage), b.lost[i]|end.Marked; counts {
			b.need[i] = int32(max(g.countdown.Least, min(float64(needs[i]), g.countdown.Most)))
		}
	}
	if verdicts := w.verdicts[t]; verdicts != nil {
		judge(b, verdicts)
	}
}

// floodDepths lists by how much any move of stage t passes a cap.
func (s *simulation) floodDepths(t int) (depths []float64) {
	if !s.Promises.CapsOutflow() {
		return nil
	}
	for _, b := range s.Stages[t].Branches {
		for site, c := range b.Cascade.EachCase {
			for k := range c.Moves {
				if depth := s.JudgeSite(t, site, c, k).Depth; depth > 0 {
					depths = append(depths, depth)
				}
			}
		}
		slices.Sort(depths)
		depths = slices.Compact(depths)
	}
	return depths
}

// lack is a cut in a valley: a stage of a simulated year in which one demand got less than its whole volume.
type lack struct {
	year, stage, demand int32
	rationed            bool
	short               float64
}

func (s *simulation) noteLacks(into *[]lack, year, t, site int, storage mdp.Lakes, c *mdp.Case) {
	of := s.Sites[site]
	for i := range of.Given.Demands {
		if rationed := isRationed(of.Plant, i, t, s.StorageAt(site, storage)); rationed || c.Intake.Lacks[i] > 0 {
			*into = append(*into, lack{int32(year), int32(t), int32(of.Given.FirstDemand + i), rationed, c.Intake.Lacks[i]})
		}
	}
}

// serveLacks is services for one block of a valley's years.
func serveLacks(services []Service, year yearOfService, lacks []lack) {
	slices.SortFunc(lacks, func(a, b lack) int { return cmp.Compare(a.year, b.year) })
	for i, l := range lacks {
		year.shortages[l.demand][l.stage], year.rationed[l.demand] = l.short, year.rationed[l.demand] || l.rationed
		if i+1 == len(lacks) || lacks[i+1].year != l.year {
			year.addTo(services, int(l.year))
		}
	}
}
