//go:build long

package compat

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// exchange is a question to a release about its store, and the answer.
type exchange struct {
	// Case names the run. Route is the question's entry in the OpenAPI description, if any.
	Case, Route string
	// Words must stand on the page that answers.
	Words   string
	Request request
	Answer  answer
}

// written is a store that a release filled: a data folder, its backup, and what it answered.
type written struct {
	dir       string
	Token     string
	Exchanges []exchange
}

func (b built) store(t *testing.T) (w written) {
	instances := cases(t)
	maps.Copy(instances, b.offer(t).Examples)
	input := slices.Concat(encode(t, instances), readFile(t, "store_test.go"), readFile(t, "server_test.go"))
	w.dir = b.kept(t, "store", input, func(dir string) {
		data := filepath.Join(dir, "data")
		s := b.program.serve(t, data)
		exchanges := s.fill(instances)
		for i := range exchanges {
			exchanges[i].Answer = s.ask(exchanges[i].Request)
		}
		s.stop()
		token := strings.TrimSpace(string(b.program.run(t, nil, "token", "create", "script", "--data", data)))
		b.program.run(t, nil, "backup", filepath.Join(dir, "backup.db"), "--data", data)
		check(t, os.WriteFile(filepath.Join(dir, "written.json"), encode(t, written{Token: token, Exchanges: exchanges}), 0o600))
	})
	check(t, json.Unmarshal(readFile(t, w.dir, "written.json"), &w))
	return w
}

const releaseRoute = "post /api/v1/runs/{id}/release"

// fill stores runs, share links and a sweep, and returns the questions to ask about them.
func (s *server) fill(instances map[string]json.RawMessage) (asked []exchange) {
	ids := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(instances)) {
		ids[name] = s.job(post("/api/v1/runs", string(instances[name]))).ID
		page := "/runs/" + ids[name]
		s.await("/api/v1"+page, func(run job) bool { return run.Extras == "done" })
		asked = append(asked, exchange{Case: name, Route: runRoute, Request: get("/api/v1" + page)})
		for _, rest := range []string{"", "/operate", "/release", "/instance.json"} {
			asked = append(asked, exchange{Case: name, Request: get(page + rest)})
		}
		for _, moment := range s.moments(page) {
			asked = append(asked, exchange{Case: name, Route: releaseRoute, Request: post("/api/v1"+page+"/release", moment)})
		}
	}
	asked = append(asked, exchange{Case: "list", Route: "get /api/v1/runs", Request: get("/api/v1/runs")})

	const words = "Three guarantees"
	one, two := ids["several-guarantees"], ids["balanced"]
	link := s.share("run=" + one)
	asked = append(asked,
		exchange{Case: "share", Request: get(link), Words: words},
		exchange{Case: "share", Request: get(link + "/runs/" + two)}, // stays closed
		exchange{Case: "share", Request: get(s.share("run=" + two + "&run=" + ids["uzawa"])), Words: "Balanced, beside a rule curve"})
	for _, rest := range []string{"/operate", "/send", "/report.html", "/report.xlsx", "/instance.json"} {
		asked = append(asked, exchange{Case: "share", Request: get(link + "/runs/" + one + rest)})
	}
	for _, chart := range regexp.MustCompile(`/charts/[\w-]+\.csv`).FindAllString(s.must(get(link)).Body, -1) {
		asked = append(asked, exchange{Case: "share", Request: get(link + "/runs/" + one + chart)})
	}

	page := "/sweeps/" + s.job(post("/api/v1/sweeps", fmt.Sprintf(`{"instance": %s, "parameters": [
		{"field": "guarantees[0].probability", "from": 0.5, "to": 0.9, "count": 3},
		{"field": "reservoir.initial", "from": 4, "to": 6, "count": 2}]}`, instances["several-guarantees"]))).ID
	sweep := s.await("/api/v1"+page, func(sweep job) bool { return sweep.Pending == 0 })
	asked = append(asked, exchange{Case: "sweep", Route: "get /api/v1/sweeps/{id}", Request: get("/api/v1" + page)})
	for _, run := range sweep.Runs {
		asked = append(asked, exchange{Case: "sweep", Route: runRoute, Request: get("/api/v1/runs/" + run.ID)})
	}
	// A first question queues a swept run's extras, which must not arrive between two answers.
	first := "/api/v1/runs/" + sweep.Runs[0].ID
	now := post(first+"/release", `{"stage": 1, "storage": 6, "inflow": 3, "price": 40}`)
	s.must(now)
	s.await(first, func(run job) bool { return run.Extras == "done" })
	asked = append(asked, exchange{Case: "sweep", Route: releaseRoute, Request: now})
	return append(asked, exchange{Case: "sweep", Request: get(page), Words: words}, exchange{Case: "sweep", Request: get(page + "/table.csv")})
}

// share makes a link with no end to runs that have none yet.
func (s *server) share(runs string) string {
	link := regexp.MustCompile(`/s/[\w-]+`).FindString(s.must(post("/shares?"+runs, runs+"&days=0")).Body)
	if link == "" {
		s.t.Fatal("no share link was made")
	}
	return link
}

// moments are spread over a run's stages, on and off its grid, with and without a failed guarantee.
func (s *server) moments(page string) (moments []string) {
	var run struct {
		Result struct {
			Instance struct {
				Reservoir  struct{ Capacity float64 }
				Guarantees []struct{ At []int }
			}
			Scenarios []struct{ Inflow, Price []float64 }
			Viability struct{ Gain float64 }
			Operation struct{ Rules [][]struct{ Regime string } }
		}
	}
	check(s.t, json.Unmarshal([]byte(s.must(get("/api/v1"+page)).Body), &run))
	r, random := run.Result, rand.New(rand.NewPCG(1, 2))
	stages := len(r.Operation.Rules)
	for i := range max(15, 2*stages) {
		stage, year := i%stages, r.Scenarios[i%len(r.Scenarios)]
		share := []float64{0.5, 0.3 + 0.7*random.Float64(), 1, 0.7 + 0.3*random.Float64(), 0.8, random.Float64(), 0}[i%7]
		now := map[string]any{
			"stage": stage, "storage": share * r.Instance.Reservoir.Capacity, "inflow": year.Inflow[stage], "price": year.Price[stage],
			"gain": (0.6 + 0.6*random.Float64()) * max(0, r.Viability.Gain) * float64(stage) / float64(stages),
		}
		if i%2 == 1 {
			rules := r.Operation.Rules[stage]
			now["regime"], now["inflow"] = rules[random.IntN(len(rules))].Regime, 1.13*year.Inflow[stage]
		}
		if all := r.Instance.Guarantees; i%4 == 0 && len(all) > 0 {
			if g := random.IntN(len(all)); slices.Min(all[g].At) <= stage {
				now["failed"] = []int{g}
			}
		}
		moments = append(moments, string(encode(s.t, now)))
	}
	return moments
}

// departures asks each question again, and returns how the answers differ, by case. Pages and
// refusals may be worded anew.
func (s *server) departures(exchanges []exchange, released offer) map[string][]Difference {
	found := map[string][]Difference{}
	for _, e := range exchanges {
		was, is := e.Answer, s.ask(e.Request)
		var differences []Difference
		switch {
		case is.Status != was.Status || is.Type != was.Type:
			differences = []Difference{{"status", "status " + e.Request.Path, fmt.Sprintf("was %d %s, is %d %s: %.200q", was.Status, was.Type, is.Status, is.Type, is.Body)}}
		case !strings.Contains(is.Body, e.Words):
			differences = []Difference{{"page", "page " + e.Request.Path, "no longer says " + e.Words}}
		case was.Status == http.StatusOK && was.Type == "application/json":
			known := released.fieldsOf(s.t, runRoute, "result.instance.")
			if e.Route != "" {
				known = released.fieldsOf(s.t, e.Route, "")
			}
			var err error
			differences, err = Diff([]byte(was.Body), []byte(is.Body), known)
			check(s.t, err)
		}
		for _, d := range differences {
			d.What += fmt.Sprintf(", in answer to %s %s %s", e.Request.Method, e.Request.Path, e.Request.Body)
			found[e.Case] = append(found[e.Case], d)
		}
	}
	return found
}

func (b built) stands(t *testing.T, s *server, exchanges []exchange) {
	found, seen := s.departures(exchanges, b.offer(t)), map[string]bool{}
	for _, e := range exchanges {
		if !seen[e.Case] {
			seen[e.Case] = true
			if left := b.Unexcused("stored "+e.Case, found[e.Case]); len(left) > 0 {
				t.Errorf("stored %s has changed:%s", e.Case, Summary(left))
			}
		}
	}
}

func (w written) copy(t *testing.T) string {
	data := t.TempDir()
	check(t, os.CopyFS(data, os.DirFS(filepath.Join(w.dir, "data"))))
	return data
}

// only returns the exchanges about some cases.
func (w written) only(names ...string) []exchange {
	return slices.DeleteFunc(slices.Clone(w.Exchanges), func(e exchange) bool { return !slices.Contains(names, e.Case) })
}

func TestAReleasedStoreStands(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		w := b.store(t)
		data := w.copy(t)
		s := tree(t).serve(t, data)
		b.stands(t, s, w.Exchanges)

		tree(t).run(t, []byte("a long enough password\n"), "password", "--data", data)
		stranger := s.ask(get("/api/v1/runs")).Status
		s.token = w.Token
		if script := s.ask(get("/api/v1/runs")).Status; stranger != http.StatusUnauthorized || script != http.StatusOK {
			t.Errorf("the API answers %d without the released token, and %d with it", stranger, script)
		}
	})
}

func TestAReleasedBackupRestores(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		w, data := b.store(t), t.TempDir()
		backup := filepath.Join(t.TempDir(), "backup.db")
		check(t, os.WriteFile(backup, readFile(t, w.dir, "backup.db"), 0o600))
		tree(t).run(t, nil, "restore", backup, "--data", data)
		b.stands(t, tree(t).serve(t, data), w.only("list", "share", "sweep", "history", "whole-plant"))
	})
}

// A comparison of refusals would show nothing.
func TestTheReleaseAnsweredTheQuestions(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		var refused []string
		var advice strings.Builder
		exchanges := b.store(t).Exchanges
		for _, e := range exchanges {
			if e.Answer.Status != http.StatusOK || !strings.Contains(e.Answer.Body, e.Words) {
				refused = append(refused, fmt.Sprintf("%s %v: %.200s", e.Case, e.Request, e.Answer.Body))
			} else if e.Route == releaseRoute {
				advice.WriteString(e.Answer.Body)
			}
		}
		t.Logf("%d questions, %d answered by Release now", len(exchanges), strings.Count(advice.String(), `"decisions"`))
		if len(refused) != 1 {
			t.Errorf("only the run outside a share link should be refused:\n%s", strings.Join(refused, "\n"))
		}
		for _, policy := range []string{"unconstrained", "chance", "viability", "balanced", "practice"} {
			if !strings.Contains(advice.String(), `"policy":"`+policy+`"`) {
				t.Errorf("the %s policy is never asked", policy)
			}
		}
	})
}

func TestADamagedStoreIsToldApart(t *testing.T) {
	eachRelease(t, func(t *testing.T, b built) {
		w := b.store(t)
		s, exchanges := b.program.serve(t, w.copy(t)), w.only("share", "sweep", "uzawa", "regimes-cyclic")
		if found := s.departures(exchanges, b.offer(t)); len(found) > 0 {
			t.Fatalf("the release differs from itself: %v", found)
		}
		for i, e := range exchanges {
			switch {
			case e.Case == "share" && strings.Count(e.Request.Path, "/") == 2:
				s.must(post("/shares/revoke", "token="+strings.TrimPrefix(e.Request.Path, "/s/")))
			case e.Case == "sweep" && e.Route == runRoute, e.Case == "uzawa" && e.Route == runRoute:
				s.must(request{Method: http.MethodDelete, Path: e.Request.Path})
			case e.Case == "regimes-cyclic" && e.Route == releaseRoute:
				exchanges[i].Request.Body = strings.Replace(e.Request.Body, `"gain":0,`, `"gain":0.001,`, 1)
			}
		}
		if found := s.departures(exchanges, b.offer(t)); len(found) != 4 {
			t.Errorf("only %v differ", slices.Collect(maps.Keys(found)))
		}
	})
}
