package target

import "github.com/forebay-hydro/forebay/solver/internal/vec"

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
		vec.AddScaled(r.values[i*r.width+support.First:], src.held(from), factor)
	}
}

// put adds mass to one cell.
func (r *massRows) put(i, column int, mass float64) {
	r.support[i] = r.support[i].join(Span{column, column})
	r.values[i*r.width+column] += mass
}
