package store

import (
	"context"
	"database/sql"
	"sync"
	"time"
)

// unsavedSessions holds the sessions for which the database had no room. Only this process knows them.
type unsavedSessions struct {
	mu       sync.Mutex
	byDigest map[string]unsavedSession
}

type unsavedSession struct {
	expires time.Time
	// passwordHash lets a change of password, made by any process, end the session.
	passwordHash string
}

func (u *unsavedSessions) add(secret string, session unsavedSession) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.byDigest == nil {
		u.byDigest = map[string]unsavedSession{}
	}
	u.byDigest[digest(secret)] = session
}

func (u *unsavedSessions) find(secret string) (session unsavedSession, found bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	session, found = u.byDigest[digest(secret)]
	return session, found
}

func (u *unsavedSessions) remove(secret string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	delete(u.byDigest, digest(secret))
}

// CreateSession returns the secret of a new session. If the database has no room for it, the session
// lasts no longer than this process.
func (s *Store) CreateSession(ctx context.Context, expires time.Time) (string, error) {
	secret := newID()
	err := s.insist(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, `DELETE FROM sessions WHERE expires_at < $1`, now()); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `INSERT INTO sessions (digest, expires_at) VALUES ($1, $2)`, digest(secret), expires.UnixMicro())
		return err
	})
	if !IsFull(err) {
		return secret, err
	}
	hash, err := s.passwordHash(ctx)
	if err != nil {
		return "", err
	}
	s.unsaved.add(secret, unsavedSession{expires, hash})
	return secret, nil
}

// HasSession reports whether a secret is that of a live session.
func (s *Store) HasSession(ctx context.Context, secret string) (bool, error) {
	if session, found := s.unsaved.find(secret); found {
		hash, err := s.passwordHash(ctx)
		return err == nil && hash == session.passwordHash && time.Now().Before(session.expires), err
	}
	return s.exists(ctx, `sessions WHERE digest = $1 AND expires_at > $2`, digest(secret), now())
}

// DeleteSession ends a session, if it is live.
func (s *Store) DeleteSession(ctx context.Context, secret string) error {
	s.unsaved.remove(secret)
	return s.insist(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM sessions WHERE digest = $1`, digest(secret))
		return err
	})
}
