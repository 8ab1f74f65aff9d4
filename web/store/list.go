package store

import (
	"context"
	"fmt"
	"strings"
)

// Filter selects runs, newest first.
type Filter struct {
	// Search holds words that must all be in the name, whatever their case and accents.
	Search string
	// Status is empty for any.
	Status        Status
	Offset, Limit int
	// Swept adds the runs of sweeps, which are otherwise left out.
	Swept bool
}

const maxSearchWords = 10

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// Runs returns one page of the runs that match, and how many match in all.
func (s *Store) Runs(ctx context.Context, filter Filter) (runs []Run, total int, err error) {
	where := ` FROM runs WHERE sweep_id = ''`
	if filter.Swept {
		where = ` FROM runs WHERE true`
	}
	var args []any
	if filter.Status != "" {
		args = append(args, storable(string(filter.Status)))
		where += ` AND status = $1`
	}
	words := strings.Fields(fold(filter.Search))
	for _, word := range words[:min(len(words), maxSearchWords)] {
		letters := []rune(word)
		args = append(args, "%"+likeEscaper.Replace(string(letters[:min(len(letters), 2*MaxNameLength+1)]))+"%")
		where += fmt.Sprintf(` AND %s LIKE $%d ESCAPE '\'`, foldedName(), len(args))
	}
	if err := s.reader.QueryRowContext(ctx, `SELECT count(*)`+where, args...).Scan(&total); err != nil {
		return nil, 0, err
	}
	page := fmt.Sprintf(` ORDER BY created_at DESC, id DESC LIMIT %d OFFSET %d`, filter.Limit, filter.Offset)
	runs, err = queryAll(ctx, s.reader, scanRun, `SELECT `+runColumns+where+page, args...)
	return runs, total, err
}
