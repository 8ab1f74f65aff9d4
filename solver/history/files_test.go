package history_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// The workbooks were saved by LibreOffice 7.4. Their notes are long enough for the .xls to split
// its table of strings, and switch between one byte and two for a character.
func TestWorkbooksSavedByLibreOffice(t *testing.T) {
	for _, format := range []string{".xlsx", ".xls"} {
		t.Run(format, func(t *testing.T) {
			book := fixture(t, "saved", "alder"+format)
			for _, column := range []string{"Stored", "Formula", "Text", "Volume", "Worded"} {
				expectValues(t, mustRead(t, optionsOf(t, "--sheet debits --column "+column), book).Series, winterVolumes)
			}
			expectValues(t, mustRead(t, optionsOf(t, ""), fixture(t, "saved", "alder-1904"+format)).Series, winterVolumes)
			// 1.234 stands both as text among decimal commas, and as a number.
			for column, sum := range map[string]float64{"Text": (1231.5 + 1234 + 29*1200) / 1000, "Stored": 30*1.234 - 1.25} {
				expectValues(t, mustRead(t, optionsOf(t, "--sheet mixed --column "+column), book).Series, map[string]float64{"2020-01-01": sum * 0.0864})
			}
			expectValues(t, mustRead(t, optionsOf(t, "--kind price --sheet hours"), book).Series, map[string]float64{"2020-02-01": 15 + 11.5})
			levels, err := history.ReadLevels(book, history.LevelOptions{Sheet: "Levels"})
			if err != nil || !nearRow(levels.Table[3], solver.LevelRow{Level: 103, Storage: 4.5, Area: 0.13}) {
				t.Errorf("the levels are %v, %v", levels.Table, err)
			}
			if _, err := history.Read([]history.File{{Name: "cut", Data: book.Data[:len(book.Data)/2]}}, optionsOf(t, "")); err == nil || !strings.Contains(err.Error(), "damaged") {
				t.Errorf("half of it gives %v", err)
			}
		})
	}
}

// zipped packs names and contents, given in turn.
func zipped(t testing.TB, parts ...string) history.File {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for part := range slices.Chunk(parts, 2) {
		w, err := archive.Create(part[0])
		if err == nil {
			_, err = w.Write([]byte(part[1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return history.File{Name: "export.zip", Data: data.Bytes()}
}

func gzipped(t testing.TB, text string) history.File {
	t.Helper()
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot pack the file")
	}
	return history.File{Name: "export.csv.gz", Data: data.Bytes()}
}

func TestArchives(t *testing.T) {
	cut := strings.Index(plainWinter, "2020-01-20")
	other := header + winter("{2006-01-02},7")
	gauges := zipped(t, "alder.csv", plainWinter, "birch.csv", other)
	unlike := zipped(t, "flow.csv", plainWinter, "level.csv", "Date,Level (m)\n"+winter("{2006-01-02},7"))
	for name, c := range map[string]struct {
		file  history.File
		flags string
	}{
		"with its papers": {zipped(t, "data/", "", "data/q.csv", plainWinter, "__MACOSX/data/._q.csv", "\x00\x05", "licence.pdf", "%PDF-1.4",
			"readme.txt", "Flows of 2020.", "station.csv", "Name,Opened,Latitude\nAlder,1950-01-01,45.2\n"), ""},
		"in parts":      {zipped(t, "2.csv", header+plainWinter[cut:], "1.csv", plainWinter[:cut]), ""},
		"a workbook":    {zipped(t, "q.xlsx", string(fixture(t, "saved", "alder-1904.xlsx").Data)), ""},
		"one of gauges": {gauges, "--member ALDER"},
		"one of kinds":  {unlike, "--member flow.csv"},
		"gzip":          {gzipped(t, plainWinter), ""},
	} {
		t.Run(name, func(t *testing.T) { expectValues(t, mustRead(t, optionsOf(t, c.flags), c.file).Series, winterVolumes) })
	}
	for name, c := range map[string]struct {
		file          history.File
		option, cause string
	}{
		"gauges":       {gauges, "member", "overlaps"},
		"kinds":        {unlike, "member", "not alike"},
		"a bad part":   {zipped(t, "1.csv", plainWinter[:cut], "2.csv", header+strings.Replace(plainWinter[cut:], "02-09", "O2-09", 1)), "member", "2.csv: line"},
		"no table":     {zipped(t, "a.txt", "Hello", "b.txt", "World"), "", "no file in the archive"},
		"nested":       {zipped(t, "inner.zip", string(gauges.Data)), "", "inside an archive"},
		"nested twice": {zipped(t, "1.csv", plainWinter, "2.zip", string(gauges.Data)), "", "inside an archive"},
		"empty":        {zipped(t), "", "empty"},
		"cut short":    {history.File{Data: gzipped(t, plainWinter).Data[:90]}, "", "damaged"},
		"NetCDF 3":     {file("CDF\x01\x00\x00"), "", "NetCDF"},
	} {
		if _, err := history.Read([]history.File{c.file}, optionsOf(t, "")); err == nil || asked(err) != c.option || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v (option %q), want %q (option %q)", name, err, asked(err), c.cause, c.option)
		}
	}
	if r, err := history.ReadLevels(zipped(t, "lake.csv", "m,hm3\n1,0\n2,5\n"), history.LevelOptions{}); err != nil || r.Table[1].Storage != 5 {
		t.Errorf("levels in an archive give %v, %v", r.Table, err)
	}
	if got, want := history.Memory([]history.File{gauges}), history.Memory([]history.File{file(plainWinter), file(other)}); got != want {
		t.Errorf("an archive is said to need %d bytes, and its files %d", got, want)
	}
}

func TestJSON(t *testing.T) {
	list := func(pattern string) string { return strings.ReplaceAll(strings.TrimSpace(winter(pattern)), "\n", ",") }
	braces := strings.NewReplacer("<", "{", ">", "}").Replace
	stamps := strings.TrimSuffix(strings.ReplaceAll(lines(date(2020, 1, 1), date(2020, 3, 1), day, func(t time.Time) string {
		return fmt.Sprintf("[%d,%d.5]", t.UnixMilli(), 1000+t.Day())
	}), "\n", ","), ",")
	own, _ := json.Marshal(mustRead(t, optionsOf(t, ""), file(plainWinter)).Series)
	expectAll(t, winterVolumes, history.Inflow, map[string]readCase{
		"records":          {braces("[\n" + list(`<"date":"{2006-01-02}","flow":Q,"unit":"m³/s","ok":true,"low":NaN,"note":null>`) + "]"), ""},
		"one on each line": {braces(winter(`<"t":"{2006-01-02}T00:00:00","q_m3s":"Qcomma">`)), ""},
		"deep in a reply": {braces(`<"value":<"timeSeries":[<"site":<"place":[4.5,45.1]>,"variable":<"unit":<"unitCode":"m3/s">,"noDataValue":-999999.0>,"values":[<"value":[` +
			list(`<"value":"Q","qualifiers":["A","e"],"dateTime":"{2006-01-02}T00:00:00.000">`) + `],"qualifier":[<"code":"A">,<"code":"e">]>]>]>>`), ""},
		"features":           {braces(`<"features":[` + list(`<"type":"Feature","geometry":<"coordinates":[4.5,45.1]>,"properties":<"DATE":"{2006-01-02}","LEVEL":2.5,"DISCHARGE":Q>>`) + `]>`), "--unit m3/s"},
		"columns":            {braces(`<"latitude":45.1,"daily_units":<"time":"iso8601","river":"m³/s","t2m":"°C">,"daily":<"time":[` + list(`"{2006-01-02}"`) + `],"river":[` + list("{}Q") + `],"t2m":[` + list("{}3.5") + `]>>`), ""},
		"rows with headings": {braces(`<"columns":"Timestamp,Value (m3/s),Quality Code","data":[` + list(`["{2006-01-02}",Q,200]`) + `]>`), ""},
		"pairs for a chart":  {`{"unit":"m3/s","series":[` + stamps + `]}`, ""},
		"by date":            {braces(`<"m3/s":<` + list(`"{2006-01-02}":Q`) + `>>`), ""},
		"one of two lists":   {braces(`<"a":[` + list(`["{2006-01-02}",3]`) + `],"b":[` + list(`["{2006-01-02}",Q]`) + `]>`), "--sheet b --unit m3/s"},
		"our own":            {string(own), ""},
	})
	for text, cause := range map[string]string{`{"error":"no such gauge"}`: "no list of records", `[{"date":"2020-01-01"},` + "\n{": "line 2", strings.Repeat("[", 500): "levels"} {
		if _, err := history.Read([]history.File{file(text)}, optionsOf(t, "")); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.30s: got %v, want %q", text, err, cause)
		}
	}
}

func TestTheSizeLimitHoldsAfterUnpacking(t *testing.T) {
	// Each of the two is within the limit, and a gzip file may be several laid end to end.
	megabyte := gzipped(t, strings.Repeat(" ", 1<<20)).Data
	over := history.File{Name: "large.gz", Data: bytes.Repeat(megabyte, history.MaxBytes>>20+1)}
	full := history.File{Name: "full.gz", Data: bytes.Repeat(megabyte, history.MaxBytes>>20)}
	for _, files := range [][]history.File{{over}, {file(plainWinter), full}} {
		if _, err := history.Read(files, optionsOf(t, "")); !errors.Is(err, history.ErrTooLarge) || !strings.Contains(err.Error(), "unpack to more than") {
			t.Errorf("got %v", err)
		}
	}
}

// FuzzReadFiles starts from every kind of container, and from the layouts that are unfolded.
func FuzzReadFiles(f *testing.F) {
	short := plainWinter[:120]
	for _, data := range [][]byte{
		zipped(f, "a.csv", short, "b.txt", "x").Data, gzipped(f, short).Data, fixture(f, "saved", "alder-1904.xls").Data, fixture(f, "faults", "02-text-thousands-point.xlsx").Data,
	} {
		f.Add(data, uint16(0))
	}
	for i, text := range []string{
		short, `{"u":"m3/s","r":[{"d":"2020-01-01","q":1},{"d":"2020-01-02","q":{"v":2}}]}`, `{"columns":["t","q"],"data":[[1577836800,1],[1577923200,2]]}`,
		`{"t":["2020-01","2020-02"],"q":[1,2]}`, `{"2020-01":1,"2020-02":2}`, "<table><tr><td rowspan=2>2020-01<td>1<tr><td>2</table>",
		"y,m," + numbered(31, ",", "%d") + "\n2020,2,1,2,3\n", "d," + numbered(24, ",", "H%d") + "\n2020-01-01,1,2\n", "y," + numbered(52, ",", "%d") + "\n2020,1,2\n",
		"2020\nDay," + monthNames + "\n1,1,2\n2,3,4\n", "Year 2020/21\nOct;1\nNov;2\n2021/22\nJan;3\n", "Jan 2020\n1 2\n2 3\n", "2020\n30/1,1\n31/1,2\n",
		"g,2020-01,2020-02,2020-03,2020-04,2020-05,2020-06\nA,1,2,3,4,5,6\n", "week,q\n2020-52,1\n2021-01,2\n",
		"year,week,q\n2020,52,1\n2021,1,2\n", "wy,month,day,q,mon\n2020,1,30,1,11\n2020,2,1,2,12\n", "utc,local,hour,p\n2020-01-01T05:00Z,2020-01-01,1,1\n2020-01-01T06:00Z,2020-01-01,2,0\n",
		"#missing: -7\n2020-01,-7\n2020-02,0\n2020-03,9999\n2020-03,1\n", "A\nd,q\n2020-01,1\n2020-02,1\n2020-03,1\nB\n2020-01,2\n2020-02,2\n2020-03,2\n", "m,hm3\n1,0\n2,5\n",
	} {
		f.Add([]byte(text), uint16(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, switches uint16) {
		o := history.Options{Kind: history.Inflow, Unit: "hm3", Coverage: 0.01}
		for bit, set := range []func(){
			func() { o.Kind, o.Unit = history.Price, "" }, func() { o.Step = "week" }, func() { o.Combine = "join" }, func() { o.Repeats = "last" },
			func() { o.Omitted = "repeat" }, func() { o.FirstMonth, o.YearLabel = 10, "end" }, func() { o.Weeks = "january" }, func() { o.DateOrder = "dmy" },
			func() { o.Columns = []string{"2", "3"} }, func() { o.Unit = "" },
		} {
			if switches>>bit&1 == 1 {
				set()
			}
		}
		files := []history.File{{Name: "fuzz", Data: data}}
		if switches>>15 == 1 {
			history.Memory(files)
			_, _ = history.ReadLevels(files[0], history.LevelOptions{})
			return
		}
		r, _ := history.Read(files, o)
		history.Warnings(r.Series)
		for i, p := range r.Series.Periods {
			if i > 0 && p.Start <= r.Series.Periods[i-1].Start || p.Value != nil && !(math.Abs(*p.Value) <= 1e12) {
				t.Fatalf("period %d, %s, is out of order or not finite", i, p.Start)
			}
		}
	})
}
