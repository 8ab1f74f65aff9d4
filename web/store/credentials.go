package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"
)

const (
	minPasswordLength = 8
	maxPasswordBytes  = 72 // all that bcrypt reads
	passwordCost      = 11
)

// SetPassword stores the team's password as a hash, and signs everybody out. Setting the same
// password again changes nothing.
func (s *Store) SetPassword(ctx context.Context, password string) error {
	if utf8.RuneCountInString(password) < minPasswordLength || len(password) > maxPasswordBytes {
		return fmt.Errorf("the password must have at least %d characters, and at most %d bytes", minPasswordLength, maxPasswordBytes)
	}
	if same, err := s.PasswordMatches(ctx, password); same || err != nil {
		return err
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), passwordCost)
	if err != nil {
		return err
	}
	return s.changePassword(ctx, `INSERT INTO settings (name, value) VALUES ('password', $1)
		ON CONFLICT (name) DO UPDATE SET value = excluded.value`, string(hash))
}

// RemovePassword forgets the password, and signs everybody out.
func (s *Store) RemovePassword(ctx context.Context) error {
	return s.changePassword(ctx, `DELETE FROM settings WHERE name = 'password'`)
}

func (s *Store) changePassword(ctx context.Context, statement string, args ...any) error {
	return s.insist(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, statement, args...); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `DELETE FROM sessions`)
		return err
	})
}

// HasPassword reports whether a password is set.
func (s *Store) HasPassword(ctx context.Context) (bool, error) {
	return s.exists(ctx, `settings WHERE name = 'password'`)
}

// PasswordMatches reports whether a password is set and this is it.
func (s *Store) PasswordMatches(ctx context.Context, password string) (bool, error) {
	hash, err := s.passwordHash(ctx)
	return hash != "" && len(password) <= maxPasswordBytes && bcrypt.CompareHashAndPassword([]byte(hash), []byte(password)) == nil, err
}

// passwordHash is empty while no password is set.
func (s *Store) passwordHash(ctx context.Context) (hash string, err error) {
	err = s.reader.QueryRowContext(ctx, `SELECT coalesce((SELECT value FROM settings WHERE name = 'password'), '')`).Scan(&hash)
	return hash, err
}

// Token is what is kept of an API token.
type Token struct {
	Name    string
	Created time.Time
}

// CreateToken returns the secret of a new API token, which cannot be read again.
func (s *Store) CreateToken(ctx context.Context, name string) (string, error) {
	secret := "forebay_" + newID()
	err := changed(s.writer.ExecContext(ctx, `INSERT INTO api_tokens (name, digest, created_at) VALUES ($1, $2, $3)
		ON CONFLICT (name) DO NOTHING`, storable(name), digest(secret), now()))
	if errors.Is(err, ErrNotFound) {
		return "", fmt.Errorf("there is already a token named %q: revoke it, or choose another name", name)
	}
	return secret, err
}

// HasToken reports whether a secret is that of an API token.
func (s *Store) HasToken(ctx context.Context, secret string) (bool, error) {
	return s.exists(ctx, `api_tokens WHERE digest = $1`, digest(secret))
}

// Tokens lists the API tokens by name.
func (s *Store) Tokens(ctx context.Context) ([]Token, error) {
	return queryAll(ctx, s.reader, func(r row) (Token, error) {
		var (
			name    string
			created int64
		)
		err := r.Scan(&name, &created)
		return Token{Name: name, Created: timeOf(created)}, err
	}, `SELECT name, created_at FROM api_tokens ORDER BY name`)
}

// DeleteToken revokes an API token.
func (s *Store) DeleteToken(ctx context.Context, name string) error {
	return change(ctx, s.insist, `DELETE FROM api_tokens WHERE name = $1`, storable(name))
}

func (s *Store) exists(ctx context.Context, rows string, args ...any) (bool, error) {
	var exists bool
	err := s.reader.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM `+rows+`)`, args...).Scan(&exists)
	return exists, err
}

// digest needs no salt and no slowness, as the secrets are long and random.
func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
