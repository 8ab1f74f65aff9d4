package store_test

import (
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestASessionThatFindsNoRoomLivesAndEndsLikeAnyOther(t *testing.T) {
	ctx, url := t.Context(), storetest.NewDatabase(t)
	s, other := storetest.OpenPostgres(t, url), storetest.OpenPostgres(t, url)
	check(t, s.SetPassword(ctx, "first password"))
	// This is what PostgreSQL says when a table cannot grow.
	_, err := s.DB().ExecContext(ctx, `CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
		CREATE TRIGGER no_room BEFORE INSERT ON sessions EXECUTE FUNCTION no_room()`)
	check(t, err)
	signIn := func(life time.Duration) string {
		secret, err := s.CreateSession(ctx, time.Now().Add(life))
		check(t, err)
		return secret
	}
	expect := func(what, secret string, want bool) {
		t.Helper()
		if got, err := s.HasSession(ctx, secret); got != want || err != nil {
			t.Errorf("%s: %v, %v", what, got, err)
		}
	}
	live, left := signIn(time.Hour), signIn(time.Hour)
	check(t, s.DeleteSession(ctx, left))
	expect("a new session", live, true)
	expect("after signing out", left, false)
	expect("an expired session", signIn(-time.Second), false)
	check(t, other.SetPassword(ctx, "second password"))
	expect("after another process changed the password", live, false)
}
