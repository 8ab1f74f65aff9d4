// Package jobs solves stored runs in the background, through River. The store's run table is the
// record; a job only says that a run needs a worker.
package jobs

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/store"
)

// Config tunes a Queue.
type Config struct {
	Log *slog.Logger
}

// Queue accepts runs.
type Queue struct {
	store  *store.Store
	client *river.Client[*sql.Tx]
}

type solveArgs struct {
	RunID string `json:"run_id"`
}

func (solveArgs) Kind() string { return "solve" }

// Open prepares the queue's tables.
func Open(ctx context.Context, runs *store.Store, config Config) (*Queue, error) {
	driver := riversqlite.New(runs.DB())
	migrator, err := rivermigrate.New(driver, &rivermigrate.Config{Logger: config.Log})
	if err != nil {
		return nil, err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return nil, fmt.Errorf("prepare the job queue: %w", err)
	}
	client, err := river.NewClient(driver, &river.Config{Logger: config.Log})
	if err != nil {
		return nil, err
	}
	return &Queue{store: runs, client: client}, nil
}

// Submit stores a run with its job, and returns the run's id.
func (q *Queue) Submit(ctx context.Context, instance solver.Instance) (string, error) {
	id := store.NewID()
	return id, q.store.CreateRun(ctx, id, instance, func(tx *sql.Tx) error {
		_, err := q.client.InsertTx(ctx, tx, solveArgs{RunID: id}, nil)
		return err
	})
}
