package store

import (
	"context"
	"strings"
	"time"
)

// Share is a read-only link to one run, or to the comparison of several.
type Share struct {
	Token  string
	RunIDs []string
	// Expires is zero for a link that lasts until it is revoked.
	Created, Expires time.Time
}

const liveShares = `SELECT token, run_ids, created_at, expires_at FROM shares WHERE (expires_at = 0 OR expires_at > $1)`

func scanShare(r row) (Share, error) {
	var (
		token, ids       string
		created, expires int64
	)
	err := r.Scan(&token, &ids, &created, &expires)
	return Share{Token: token, RunIDs: strings.Fields(ids), Created: timeOf(created), Expires: timeOf(expires)}, found(err)
}

// CreateShare returns the token of a new link to these runs.
func (s *Store) CreateShare(ctx context.Context, runIDs []string, expires time.Time) (string, error) {
	var expiresAt int64
	if !expires.IsZero() {
		expiresAt = expires.UnixMicro()
	}
	token := newID()
	_, err := s.writer.ExecContext(ctx, `INSERT INTO shares (token, run_ids, created_at, expires_at) VALUES ($1, $2, $3, $4)`,
		token, strings.Join(runIDs, " "), now(), expiresAt)
	return token, err
}

// Share returns a link, or ErrNotFound if it has expired or been revoked.
func (s *Store) Share(ctx context.Context, token string) (Share, error) {
	return scanShare(s.reader.QueryRowContext(ctx, liveShares+` AND token = $2`, now(), storable(token)))
}

// Shares lists the live links, newest first.
func (s *Store) Shares(ctx context.Context) ([]Share, error) {
	return queryAll(ctx, s.reader, scanShare, liveShares+` ORDER BY created_at DESC`, now())
}

// DeleteShare revokes a link.
func (s *Store) DeleteShare(ctx context.Context, token string) error {
	return change(ctx, s.insist, `DELETE FROM shares WHERE token = $1`, storable(token))
}
