package layout

import "github.com/forebay-hydro/forebay/solver/history/internal/table"

// OneColumn makes a table of cells that were picked from a sheet, one in each row.
func OneColumn(sheet *table.Sheet, rows []table.Row) *Dated {
	return &Dated{Table: &Table{sheet: sheet, Rows: rows, Columns: []Column{{Names: []string{"values"}}}}}
}
