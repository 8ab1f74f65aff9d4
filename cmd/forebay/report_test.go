package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func runReport(t *testing.T, flags ...string) error {
	args := append([]string{"report", "../../solver/testdata/three-stage.json"}, flags...)
	return run(t.Context(), args, console{strings.NewReader(""), io.Discard, io.Discard})
}

func TestReportWritesEachFormat(t *testing.T) {
	dir := t.TempDir()
	err := runReport(t, "-o", filepath.Join(dir, "a, b.html"), "-o", filepath.Join(dir, "a.XLSX"),
		"--charts", filepath.Join(dir, "charts"), "--title", "For <the> board", "--comment", "Decide by May")
	if err != nil {
		t.Fatal(err)
	}
	for name, texts := range map[string][]string{
		"a, b.html":                 {"For &lt;the&gt; board", "Decide by May", "€35,000"},
		"a.XLSX":                    {"xl/workbook.xml"},
		"charts/storage-chance.csv": {"Start (hm³)", "Level held,200,"},
	} {
		content, err := os.ReadFile(filepath.Join(dir, name))
		for _, text := range texts {
			if !strings.Contains(string(content), text) {
				t.Errorf("%s lacks %q (%v)", name, text, err)
			}
		}
	}
}

func TestReportRefusesWhatItCannotWrite(t *testing.T) {
	dir := t.TempDir()
	for want, flags := range map[string][]string{
		"say what to write":    nil,
		"print the .html file": {"-o", filepath.Join(dir, "a.pdf")},
		"there is no folder":   {"-o", filepath.Join(dir, "missing", "a.html")},
		"at most 150":          {"-o", filepath.Join(dir, "a.html"), "--title", strings.Repeat("é", 151)},
	} {
		if err := runReport(t, flags...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if files, _ := os.ReadDir(dir); len(files) > 0 {
		t.Errorf("wrote %v", files)
	}
}
