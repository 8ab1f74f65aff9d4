package store_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

type opener = func(testing.TB) *store.Store

func noJob(context.Context, *sql.Tx, []store.Run) error { return nil }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t testing.TB, s *store.Store, name string) string {
	t.Helper()
	id, err := s.CreateRun(t.Context(), solver.Instance{Name: name}, noJob)
	check(t, err)
	return id
}

func names(t testing.TB, s *store.Store, filter store.Filter) (found []string, total int) {
	t.Helper()
	runs, total, err := s.Runs(t.Context(), filter)
	check(t, err)
	for _, run := range runs {
		found = append(found, run.Name)
	}
	return found, total
}

func TestARunKeepsItsInstanceAndReport(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s, ctx := open(t), t.Context()
		instance := solver.Instance{Name: "Lac\x00  d'été", Currency: "EUR", Guarantees: []solver.Guarantee{{At: []int{7}, Probability: 0.9}}}
		report := &study.Report{Instance: instance, Chance: &study.Chance{Policy: study.Policy{ExpectedGain: 0.1 + 0.2, Probability: 0.91}, Feasible: true, Cost: 5}}
		id, err := s.CreateRun(ctx, instance, noJob)
		check(t, err)
		if _, err := s.Report(ctx, id); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("the report of a queued run: %v", err)
		}
		check(t, s.Start(ctx, store.PhaseReport, id))
		check(t, s.FinishRun(ctx, id, report, nil))

		run, err := s.Run(ctx, id)
		check(t, err)
		want := store.Summary{Currency: "EUR", Guaranteed: true, Feasible: true, ExpectedGain: 0.1 + 0.2, Probability: 0.91, Cost: 5}
		if run.Status != store.Done || run.Name != "Lac d'été" || *run.Summary != want || run.Finished.Before(run.Created) || len(id) < 26 {
			t.Errorf("got %+v with %+v", run, run.Summary)
		}
		if got, err := s.Instance(ctx, id); err != nil || !reflect.DeepEqual(got, instance) {
			t.Errorf("instance: %+v, %v", got, err)
		}
		if got, err := s.Report(ctx, id); err != nil || !reflect.DeepEqual(got, report) {
			t.Errorf("report: %+v, %v", got, err)
		}
	})
}

func TestARunThatHasEndedNeverChanges(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s, ctx := open(t), t.Context()
		endings := map[store.Status]func(string) error{
			store.Done:      func(id string) error { return s.FinishRun(ctx, id, &study.Report{}, nil) },
			store.Failed:    func(id string) error { return s.Fail(ctx, store.PhaseReport, id, "why") },
			store.Cancelled: func(id string) error { return s.CancelRun(ctx, id) },
		}
		for status, end := range endings {
			id := create(t, s, "")
			check(t, end(id))
			refusals := []error{s.Start(ctx, store.PhaseReport, id), s.PutBack(ctx, store.PhaseReport, id), s.SaveProgress(ctx, id, "late", 0.5)}
			for _, again := range endings {
				refusals = append(refusals, again(id))
			}
			for i, err := range refusals {
				if !errors.Is(err, store.ErrNotFound) {
					t.Errorf("change %d to a %s run: %v", i, status, err)
				}
			}
			if run, _ := s.Run(ctx, id); run.Status != status {
				t.Errorf("%s became %s", status, run.Status)
			}
		}
	})
}

func TestARunIsNotStoredWithoutItsJob(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s, refused := open(t), errors.New("no job")
		_, err := s.CreateRun(t.Context(), solver.Instance{}, func(context.Context, *sql.Tx, []store.Run) error { return refused })
		if _, total := names(t, s, store.Filter{}); !errors.Is(err, refused) || total != 0 {
			t.Errorf("%d runs after %v", total, err)
		}
	})
}

func TestAReportThatIsNotJSONIsRefused(t *testing.T) {
	s := storetest.SQLite(t)
	err := s.FinishRun(t.Context(), create(t, s, ""), &study.Report{Grid: study.Grid{Step: math.NaN()}}, nil)
	if !errors.Is(err, store.ErrBadDocument) {
		t.Errorf("got %v", err)
	}
}

func TestSearchIgnoresCaseAndAccentsAndTakesSignsLiterally(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s := open(t)
		for _, name := range []string{"Serre-Ponçon 90%", "SERRE 900", `a_b\c`, "aXb", "O'Brien"} {
			create(t, s, name)
			time.Sleep(time.Millisecond) // some clocks are coarse
		}
		for search, want := range map[string][]string{
			"serre":         {"SERRE 900", "Serre-Ponçon 90%"},
			"PONCON  sérre": {"Serre-Ponçon 90%"},
			"90%":           {"Serre-Ponçon 90%"},
			"a_b":           {`a_b\c`},
			`\`:             {`a_b\c`},
			"'":             {"O'Brien"},
			"z\x00\xff":     nil,
		} {
			if got, total := names(t, s, store.Filter{Search: search, Limit: 10}); !slices.Equal(got, want) || total != len(want) {
				t.Errorf("%q finds %q of %d", search, got, total)
			}
		}
		if got, total := names(t, s, store.Filter{Status: store.Queued, Offset: 1, Limit: 2}); !slices.Equal(got, []string{"aXb", `a_b\c`}) || total != 5 {
			t.Errorf("the second page is %q of %d", got, total)
		}
	})
}

func TestSearchSpellsOtherLettersPlainlyAlsoInRunsStoredEarlier(t *testing.T) {
	const every = "øłđðħŧıŋæœßþς’³"
	finds := func(t *testing.T, s *store.Store, want map[string]string) {
		t.Helper()
		for search, name := range want {
			if got, _ := names(t, s, store.Filter{Search: search, Limit: 10}); !slices.Equal(got, []string{name}) {
				t.Errorf("%q finds %q", search, got)
			}
		}
	}
	storetest.Each(t, func(t *testing.T, open opener) {
		s := open(t)
		for _, name := range []string{"Øvre Sædal", "Łódź", "Große Dhünn", "Þórisvatn", every} {
			create(t, s, name)
		}
		want := map[string]string{
			"ovre saedal": "Øvre Sædal", "ØVRE": "Øvre Sædal", "lodz": "Łódź", "łódź": "Łódź", "grosse dhunn": "Große Dhünn", "thoris": "Þórisvatn",
			every: every, "olddhtinaeoessthσ'3": every,
		}
		finds(t, s, want)

		// An earlier release dropped only the case and the accents.
		for name, stored := range map[string]string{"Øvre Sædal": "øvre sædal", "Łódź": "łodz", "Große Dhünn": "große dhunn", "Þórisvatn": "þorisvatn", every: every} {
			_, err := s.DB().ExecContext(t.Context(), `UPDATE runs SET search_text = $2 WHERE name = $1`, name, stored)
			check(t, err)
		}
		finds(t, s, want)
	})
}

func TestRenamingAndDeleting(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s, ctx := open(t), t.Context()
		id, other := create(t, s, "Old"), create(t, s, "Other")
		check(t, s.RenameRun(ctx, id, "New "+strings.Repeat("é", 500)))
		if got, _ := names(t, s, store.Filter{Search: "new", Limit: 5}); len(got) != 1 || len([]rune(got[0])) != store.MaxNameLength {
			t.Errorf("found %q", got)
		}
		for _, ids := range [][]string{{id}, {other, id}, {other}} {
			_, err := s.CreateShare(ctx, ids, time.Time{})
			check(t, err)
		}
		check(t, s.DeleteRun(ctx, id))
		_, instanceErr := s.Instance(ctx, id)
		_, oddErr := s.Run(ctx, "\x00\xff")
		for i, err := range []error{instanceErr, oddErr, s.DeleteRun(ctx, id), s.DeleteRun(ctx, "%"), s.RenameRun(ctx, id, "x")} {
			if !errors.Is(err, store.ErrNotFound) {
				t.Errorf("case %d: %v", i, err)
			}
		}
		if left, _ := s.Shares(ctx); len(left) != 1 || !slices.Equal(left[0].RunIDs, []string{other}) {
			t.Errorf("the links left are %+v", left)
		}
	})
}

func TestManyWritersAtOnce(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s := open(t)
		var writers sync.WaitGroup
		for range 40 {
			writers.Go(func() {
				if _, err := s.CreateRun(t.Context(), solver.Instance{}, noJob); err != nil {
					t.Error(err)
				}
			})
		}
		writers.Wait()
		if _, total := names(t, s, store.Filter{}); total != 40 {
			t.Errorf("%d runs", total)
		}
	})
}

func TestSecretsOpenOnlyWhileTheyLast(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		s, ctx := open(t), t.Context()
		expect := func(what string, want bool, has func(context.Context, string) (bool, error), secret string) {
			t.Helper()
			if got, err := has(ctx, secret); got != want || err != nil {
				t.Errorf("%s: %v, %v", what, got, err)
			}
		}
		expect("an empty password where none is set", false, s.PasswordMatches, "")
		if s.SetPassword(ctx, "short") == nil || s.SetPassword(ctx, strings.Repeat("x", 73)) == nil {
			t.Error("a password of the wrong length was taken")
		}
		check(t, s.SetPassword(ctx, "first password"))
		live, _ := s.CreateSession(ctx, time.Now().Add(time.Hour))
		stale, _ := s.CreateSession(ctx, time.Now().Add(-time.Second))
		check(t, s.SetPassword(ctx, "first password"))
		expect("a session after the same password was set", true, s.HasSession, live)
		expect("an expired session", false, s.HasSession, stale)

		token, err := s.CreateToken(ctx, "nightly")
		check(t, err)
		if _, err := s.CreateToken(ctx, "nightly"); err == nil {
			t.Error("two tokens have one name")
		}
		expect("a token", true, s.HasToken, token)
		expect("a session as a token", false, s.HasToken, live)
		var clear int
		check(t, s.DB().QueryRowContext(ctx, `SELECT count(*) FROM (SELECT value FROM settings UNION SELECT digest FROM sessions UNION SELECT digest FROM api_tokens) AS kept
			WHERE value IN ($1, $2, $3)`, "first password", live, token).Scan(&clear))
		if clear > 0 {
			t.Error("a secret is stored in the clear")
		}
		check(t, s.DeleteToken(ctx, "nightly"))
		expect("a revoked token", false, s.HasToken, token)

		check(t, s.RemovePassword(ctx))
		expect("a session after the password changed", false, s.HasSession, live)
		expired, _ := s.CreateShare(ctx, []string{"run"}, time.Now().Add(-time.Second))
		if _, err := s.Share(ctx, expired); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("an expired link: %v", err)
		}
	})
}

func TestASecondServerIsKeptOutOfAFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "100% #1 é")
	first, err := store.Open(t.Context(), dir)
	check(t, err)
	id := create(t, first, "")
	if _, err := store.Open(t.Context(), dir); err == nil || !strings.Contains(err.Error(), "another Forebay is using") {
		t.Errorf("a second Open: %v", err)
	}
	beside, err := store.OpenBeside(t.Context(), dir)
	check(t, err)
	_, err = beside.Run(t.Context(), id)
	check(t, errors.Join(err, beside.Close(), first.Close()))
	again, err := store.Open(t.Context(), dir)
	check(t, err)
	check(t, again.Close())
}

func TestAStoreFromANewerVersionIsRefused(t *testing.T) {
	refused := func(t *testing.T, open func() (*store.Store, error)) {
		s, err := open()
		check(t, err)
		_, err = s.DB().ExecContext(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)`)
		check(t, errors.Join(err, s.Close()))
		if _, err := open(); err == nil || !strings.Contains(err.Error(), "upgrade Forebay") {
			t.Errorf("got %v", err)
		}
	}
	t.Run("SQLite", func(t *testing.T) {
		dir := t.TempDir()
		refused(t, func() (*store.Store, error) { return store.Open(t.Context(), dir) })
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		url := storetest.NewDatabase(t)
		refused(t, func() (*store.Store, error) { return store.OpenPostgres(t.Context(), url) })
	})
}

func TestErrorsDoNotRepeatTheDatabasePassword(t *testing.T) {
	nobodyListens := filepath.ToSlash(t.TempDir())
	for _, url := range []string{"postgres://me:hunter2%zz@/db", "postgres://me:hunter2@/db?host=" + nobodyListens, "password=hunter2 port=x"} {
		if _, err := store.OpenPostgres(t.Context(), url); err == nil || strings.Contains(fmt.Sprint(err), "hunter2") {
			t.Errorf("got %v", err)
		}
	}
}
