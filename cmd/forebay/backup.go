package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

type backupCommand struct {
	File string `arg:"" type:"path" help:"The file to write. It must not exist."`
	storeFlags
}

func (c *backupCommand) Run(ctx context.Context, streams console) (err error) {
	if c.Database == "" {
		err = store.BackUpFolder(ctx, c.Data, c.File)
	} else {
		err = c.beside(ctx, func(runs *store.Store) error { return runs.BackUp(ctx, c.File) })
	}
	if err == nil {
		fmt.Fprintf(streams.err, "The store in %s is backed up to %s, and the file reads back whole.\n", c.where(), c.File)
	}
	return err
}

type restoreCommand struct {
	File string `arg:"" type:"existingfile" help:"A file that forebay backup wrote, from either kind of store."`
	storeFlags
}

func (c *restoreCommand) Run(ctx context.Context, streams console) error {
	// Opening creates a folder or tables, which a refusal must not leave behind.
	if err := store.CheckBackup(ctx, c.File); err != nil {
		return err
	}
	runs, err := c.open(ctx, store.Open)
	if err != nil {
		return err
	}
	defer runs.Close()
	queue, err := jobs.Open(ctx, runs, jobs.Config{Log: slog.New(slog.NewTextHandler(streams.err, nil))})
	if err != nil {
		return err
	}
	if err := queue.Restore(ctx, c.File); err != nil {
		return err
	}
	fmt.Fprintf(streams.err, "The backup is restored to %s.\n", c.where())
	return nil
}
