package table

import (
	"errors"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

// page is a web page's tables, one under another. Many agencies serve one under the name .xls.
type page struct{ sheet *Sheet }

var errPage = errors.New("this is a web page or XML, not a table; download the data as CSV, or open it in a spreadsheet and save it as .xlsx")

func openPage(text string) (Book, error) {
	sheet := &Sheet{Separator: '\t'}
	var row Row
	var cell strings.Builder
	// covered counts, by column, the rows that a tall cell has still to cover.
	var covered [maxColumns + 1]int
	inCell, width, tables := false, 0, false
	endCell := func() {
		if text := strings.Join(strings.Fields(cell.String()), " "); inCell || text != "" {
			row.Cells = append(append(row.Cells, text), make([]string, max(width-1, 0))...)
		}
		cell.Reset()
		inCell, width = false, 0
	}
	tokens := html.NewTokenizer(strings.NewReader(text))
	for kind := tokens.Next(); ; kind = tokens.Next() {
		token := tokens.Token()
		switch tag := token.Data; {
		case kind == html.TextToken:
			cell.WriteString(token.Data)
		case kind == html.StartTagToken && (tag == "script" || tag == "style"):
			tokens.Next()
		case kind == html.StartTagToken && (tag == "td" || tag == "th") && len(row.Cells) <= maxColumns:
			for endCell(); len(row.Cells) < maxColumns && covered[len(row.Cells)] > 0; row.Cells = append(row.Cells, "") {
				covered[len(row.Cells)]--
			}
			inCell, tables, width = true, true, span(token, "colspan")
			for c := len(row.Cells); c < min(len(row.Cells)+width, maxColumns); c++ {
				covered[c] = span(token, "rowspan") - 1
			}
		case tag == "br":
			cell.WriteByte(' ')
		case kind == html.ErrorToken || tag == "tr" || tag == "table" || !inCell && len(row.Cells) == 0:
			endCell()
			for c := len(row.Cells); c > 0 && c < maxColumns && covered[c] > 0; c++ {
				covered[c]--
			}
			row.Line = len(sheet.Rows) + 1
			if err := sheet.add(row); err != nil {
				return nil, err
			}
			if row = (Row{}); kind == html.ErrorToken && !tables {
				return nil, errPage
			} else if kind == html.ErrorToken {
				return page{sheet}, nil
			}
		}
	}
}

func span(cell html.Token, name string) int {
	for _, attribute := range cell.Attr {
		if n, err := strconv.Atoi(attribute.Val); attribute.Key == name && err == nil {
			return min(max(n, 1), maxColumns)
		}
	}
	return 1
}

func (page) Sheets() []string { return []string{""} }

func (page) Close() {}

func (p page) Read(string, int) (*Sheet, error) { return p.sheet, nil }
