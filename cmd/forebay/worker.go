package main

import (
	"context"

	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

type workerCommand struct {
	Database string `required:"" placeholder:"URL" help:"PostgreSQL URL of the store."`
	workFlags
}

func (c *workerCommand) Run(ctx context.Context, streams console) error {
	config, err := c.queueConfig(streams.err)
	if err != nil {
		return err
	}
	runs, err := store.OpenPostgres(ctx, c.Database)
	if err != nil {
		return err
	}
	defer runs.Close()
	queue, err := jobs.Open(ctx, runs, config)
	if err != nil {
		return err
	}
	config.Log.Info("working", "version", version())
	queue.Work(ctx)
	return nil
}
