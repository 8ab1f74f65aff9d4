//go:build long

package compat

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// contender is the first release, or the tree.
type contender struct {
	program program
	timer   program
	isTree  bool
}

// instances holds the same study as each contender reads it.
type instances struct{ released, tree []byte }

func same(instance []byte) instances { return instances{instance, instance} }

func (i instances) of(c contender) []byte {
	if c.isTree {
		return i.tree
	}
	return i.released
}

// alpineLakes gives the lake for this year alone on independent prices, and the example with each program's defaults.
func alpineLakes(b *testing.B) (thisYear, byDefault instances) {
	released := readFile(b, checkout, "solver/testdata/alpine.json")
	in, err := study.Parse(released)
	check(b, err)
	encode := func(in solver.Instance) []byte {
		text, err := json.Marshal(in)
		check(b, err)
		return text
	}
	in.LongRun = new(false)
	return instances{released, encode(in)}, instances{released, encode(study.Examples()[1].Instance)}
}

func newContender(b *testing.B, p program, source string) contender {
	main, err := filepath.Abs("testdata/timer/main.go")
	check(b, err)
	timer := filepath.Join(b.TempDir(), "timer")
	output(b, command(source, "go", "build", "-buildvcs=false", "-o", timer, main))
	return contender{p, program(timer), source == checkout}
}

// BenchmarkAgainstTheRelease gives both the same work in turn, and reports the medians and their ratio.
func BenchmarkAgainstTheRelease(b *testing.B) {
	release := obtain(b, Releases[0])
	contenders := []contender{newContender(b, release.program, release.source), newContender(b, tree(b), checkout)}
	paper, weekly := same(readFile(b, checkout, "solver/testdata/paper.json")), same(readFile(b, checkout, "solver/testdata/weekly.json"))
	alpine, example := alpineLakes(b)
	for _, row := range []struct {
		name, unit string
		measure    func(*testing.B, contender) float64
	}{
		{"alpine-study", "s", solving(alpine, wallSeconds)},
		{"alpine-extras", "s", timing(alpine, "extras")},
		{"alpine-first-sentence", "s", firstSentence(alpine)},
		{"alpine-memory", "MB", solving(alpine, peakMegabytes)},
		{"example-study", "s", solving(example, wallSeconds)},
		{"example-first-sentence", "s", firstSentence(example)},
		{"weekly-study", "s", solving(weekly, wallSeconds)},
		{"weekly-chance", "s", timing(weekly, "chance")},
		{"paper-chance", "s", timing(paper, "chance")},
		{"paper-map", "s", timing(paper, "map")},
		{"paper-study", "s", timing(paper, "")},
	} {
		b.Run(row.name, func(b *testing.B) {
			var figures [2][]float64
			for b.Loop() {
				for i, c := range contenders {
					figures[i] = append(figures[i], row.measure(b, c))
				}
			}
			released, now := median(figures[0]), median(figures[1])
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(released, "released-"+row.unit)
			b.ReportMetric(now, "tree-"+row.unit)
			b.ReportMetric(released/now, "times")
		})
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func wallSeconds(took time.Duration, _ *syscall.Rusage) float64 { return took.Seconds() }

func peakMegabytes(_ time.Duration, used *syscall.Rusage) float64 {
	return float64(used.Maxrss) * 1024 / 1e6
}

func solving(instance instances, figure func(time.Duration, *syscall.Rusage) float64) func(*testing.B, contender) float64 {
	return func(b *testing.B, c contender) float64 {
		cmd, began := command("", string(c.program), "solve", "-", "--json"), time.Now()
		cmd.Stdin = bytes.NewReader(instance.of(c))
		output(b, cmd)
		used, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
		return figure(time.Since(began), used)
	}
}

func timing(instance instances, part string) func(*testing.B, contender) float64 {
	return func(b *testing.B, c contender) float64 {
		seconds, err := strconv.ParseFloat(strings.TrimSpace(string(c.timer.run(b, instance.of(c), part))), 64)
		check(b, err)
		return seconds
	}
}

// firstSentence opens the instance in the form, and times from the click on Run to the frame that shows the answer.
func firstSentence(instance instances) func(*testing.B, contender) float64 {
	var page *browser.Page
	return func(b *testing.B, c contender) float64 {
		if page == nil {
			// The page keeps its own time, across any change of address.
			page = browser.Start(b)
			page.OnEveryPage(`addEventListener("submit", () => sessionStorage.times = Date.now(), true);
				(function watch() {
					if (document.querySelector(".answer-sentence")?.checkVisibility() && location.pathname.startsWith("/runs/") && /^\d+$/.test(sessionStorage.times))
						sessionStorage.times += " " + Date.now();
					requestAnimationFrame(watch);
				})()`)
		}
		s := c.program.serve(b, b.TempDir())
		defer s.stop()
		run := s.job(post("/api/v1/runs", string(instance.of(c)))).ID
		s.await("/api/v1/runs/"+run, func(j job) bool { return j.Extras == "done" })
		page.Open(s.home + "/new?from=" + run)
		defer page.Open("about:blank")
		time.Sleep(3 * time.Second) // while a person reads the form, its quick answer ends
		page.ClickText("Run the study")
		page.Await(`sessionStorage.times?.includes(" ")`)
		return browser.Eval[float64](page, `sessionStorage.times.split(" ").reduce((clicked, shown) => (shown - clicked) / 1000)`)
	}
}
