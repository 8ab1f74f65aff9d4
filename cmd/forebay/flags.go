package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// storeFlags say where runs are kept.
type storeFlags struct {
	Data     string `type:"path" placeholder:"DIR" default:"${data}" help:"Folder of the SQLite store, created at first start (default: ${data})."`
	Database string `placeholder:"URL" help:"PostgreSQL URL, to use in place of the data folder."`
}

// open opens the store, with openFolder if it is in a data folder.
func (f storeFlags) open(ctx context.Context, openFolder func(context.Context, string) (*store.Store, error)) (*store.Store, error) {
	if f.Database != "" {
		return store.OpenPostgres(ctx, f.Database)
	}
	return openFolder(ctx, f.Data)
}

// beside lends the store to a short command, whether or not it is being served.
func (f storeFlags) beside(ctx context.Context, use func(*store.Store) error) error {
	runs, err := f.open(ctx, store.OpenBeside)
	if err != nil {
		return err
	}
	return errors.Join(use(runs), runs.Close())
}

// where names the store without its URL, which may hold a password.
func (f storeFlags) where() string {
	if f.Database != "" {
		return "PostgreSQL"
	}
	return f.Data
}

// defaultDataFolder is the same from any working directory, so that links outlast a restart.
func defaultDataFolder() string {
	base, err := os.UserConfigDir()
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" {
		if base, err = os.Getenv("XDG_DATA_HOME"), nil; base == "" {
			base, err = os.UserHomeDir()
			base = filepath.Join(base, ".local", "share")
		}
	}
	if err != nil {
		return "forebay-data"
	}
	return filepath.Join(base, "forebay")
}

// workFlags tune a process that solves runs.
type workFlags struct {
	Solves    int        `placeholder:"N" default:"${solves}" help:"Runs to solve at once, each on all cores (default: ${solves})."`
	Memory    byteSize   `placeholder:"SIZE" default:"${memory}" help:"Memory that solves share (default: ${memory})."`
	LogFormat string     `enum:"text,json" default:"text" help:"Format of the log: text or json."`
	LogLevel  slog.Level `placeholder:"LEVEL" default:"info" help:"Least level to log: debug (every request), info, warn or error."`
}

// queueConfig also sets the garbage collector's target, so that what solves have finished with
// does not pile up on top of their budget.
func (f workFlags) queueConfig(logTo io.Writer) (jobs.Config, error) {
	if f.Solves < 1 || f.Solves > 1000 {
		return jobs.Config{}, errors.New("--solves must be from 1 to 1000")
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		const forServing = 256 << 20
		debug.SetMemoryLimit(int64(f.Memory) + forServing)
	}
	options := &slog.HandlerOptions{Level: f.LogLevel}
	var handler slog.Handler = slog.NewTextHandler(logTo, options)
	if f.LogFormat == "json" {
		handler = slog.NewJSONHandler(logTo, options)
	}
	return jobs.Config{Log: slog.New(handler), Solves: f.Solves, Memory: int64(f.Memory)}, nil
}

// byteSize reads sizes such as 512MB and 4GiB.
type byteSize int64

func (b *byteSize) UnmarshalText(text []byte) error {
	size, err := humanize.ParseBytes(string(text))
	if err != nil || size < 1<<20 || size > math.MaxInt64/2 {
		return fmt.Errorf("%q is not a size such as 512MB or 4GB", text)
	}
	*b = byteSize(size)
	return nil
}

func (b byteSize) String() string { return humanize.IBytes(uint64(b)) }
