package target

import (
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// massRows holds rows of mass over needs. Only each row's support is ever other than 0.
type massRows struct {
	width   int
	values  []float64
	support []Span
}

func (r *massRows) reset(rows, width int) {
	for i := range r.support {
		clear(r.held(i))
	}
	r.width = width
	vec.Resized(&r.values, rows*width)
	vec.Fill(vec.Resized(&r.support, rows), flat)
}

// held is the supported part of a row.
func (r *massRows) held(i int) []float64 {
	if r.support[i] == flat {
		return nil
	}
	return r.values[i*r.width+r.support[i].First:][:r.support[i].Width()]
}

// add adds a multiple of a row of src to row i.
func (r *massRows) add(i int, src *massRows, from int, factor float64) {
	if support := src.support[from]; support != flat && factor > 0 {
		r.support[i] = r.support[i].join(support)
		kernel.AddScaled(r.values[i*r.width+support.First:], src.held(from), factor)
	}
}

// put adds mass to one cell.
func (r *massRows) put(i, column int, mass float64) {
	r.support[i] = r.support[i].join(Span{column, column})
	r.values[i*r.width+column] += mass
}

// arrivals is a weighted sum of rows of mass, with their joint support.
type arrivals struct {
	terms[float64]
	support Span
}

func (a *arrivals) from(rows *massRows, row int, weight float64) {
	if support := rows.support[row]; support != flat && weight > 0 {
		a.support = a.support.join(support)
		a.add(row*rows.width, weight)
	}
}

// gather adds the rows up in a buffer of their width, and returns the supported part of it.
func (a *arrivals) gather(rows *massRows, buffer []float64) ([]float64, Span) {
	if a.support == flat {
		return nil, flat
	}
	from, to := a.support.First/kernel.Tile*kernel.Tile, (a.support.Last/kernel.Tile+1)*kernel.Tile
	kernel.Mean(buffer[from:to], rows.values[from:], a.offsets, a.weights)
	return buffer[a.support.First:][:a.support.Width()], a.support
}

// quickSum keeps four sums going, so that no addition waits for the one before.
func quickSum(values []float64) float64 {
	var a, b, c, d float64
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d = a+values[0], b+values[1], c+values[2], d+values[3]
	}
	return (a + b) + (c + d) + vec.Sum(values)
}

// take fills an empty row with mass that starts at a column. What lies outside goes to the row's ends,
// and a negligible tail to the cell within it.
func (r *massRows) take(i int, mass []float64, first int, negligible float64) {
	for len(mass) > 1 && mass[0] <= negligible {
		mass[1] += mass[0]
		mass, first = mass[1:], first+1
	}
	for last := len(mass) - 1; last > 0 && mass[last] <= negligible; last-- {
		mass[last-1] += mass[last]
		mass = mass[:last]
	}
	if len(mass) == 1 && mass[0] == 0 {
		return
	}
	from, to := Span{0, len(mass)}.Clamp(1-first), Span{0, len(mass)}.Clamp(r.width-1-first)
	if from > 0 {
		r.put(i, 0, vec.Sum(mass[:from]))
	}
	if from < to {
		r.support[i] = r.support[i].join(Span{first + from, first + to - 1})
		copy(r.values[i*r.width+first+from:], mass[from:to])
	}
	if to < len(mass) {
		r.put(i, r.width-1, vec.Sum(mass[to:]))
	}
}
