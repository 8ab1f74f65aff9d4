package web

import (
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

func BenchmarkRunList(b *testing.B) {
	ts := newTestServer(b, idle)
	fillStore(ts, 10_000)
	for name, path := range map[string]string{"first": "/runs", "last": "/runs?page=200", "search": "/runs?q=study+99", "home": "/"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				ts.getCompressed(path)
			}
		})
	}
}

// BenchmarkReadersWhileSolving has 50 readers open result pages without a pause, while solves fill
// every core.
func BenchmarkReadersWhileSolving(b *testing.B) {
	const readers = 50
	ts := newTestServer(b)
	http.DefaultTransport.(*http.Transport).MaxIdleConnsPerHost = readers
	example := study.Examples()[0].Instance
	var pages []string
	for range 5 {
		id := ts.solve(example)
		ts.awaitExtras(id)
		pages = append(pages, runPath(id))
	}
	var last string
	for range 500 {
		id, err := ts.submit(b.Context(), example)
		check(b, err)
		last = id
	}
	var waits []time.Duration
	for b.Loop() {
		var (
			reading sync.WaitGroup
			each    [readers][]time.Duration
		)
		for reader := range readers {
			reading.Go(func() {
				for i := range 20 {
					began := time.Now()
					if got := ts.send(http.MethodGet, pages[(reader+i)%len(pages)], "", "Accept-Encoding", "gzip"); got.Status != http.StatusOK {
						b.Errorf("status %d", got.Status)
					}
					each[reader] = append(each[reader], time.Since(began))
				}
			})
		}
		reading.Wait()
		waits = append(waits, slices.Concat(each[:]...)...)
	}
	if run, err := ts.store.Run(b.Context(), last); err != nil || run.Status != store.Queued {
		b.Fatal("the solves ended before the readers did")
	}
	slices.Sort(waits)
	b.ReportMetric(waits[len(waits)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(waits[len(waits)*95/100].Seconds()*1000, "p95-ms")
}
