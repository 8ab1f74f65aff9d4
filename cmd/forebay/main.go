// Forebay computes release policies for a hydropower reservoir that others use too.
// With no arguments it serves the dashboard; forebay --help lists the rest.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"syscall"

	"github.com/alecthomas/kong"
	"golang.org/x/term"

	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// commands is the command line. A command's Run may take a context.Context and a console.
type commands struct {
	Serve  serveCommand  `cmd:"" default:"withargs" help:"Serve the dashboard. This is the default."`
	Solve  solveCommand  `cmd:"" help:"Solve an instance and print the result."`
	Import importCommand `cmd:"" help:"Read files of inflows, prices or lake levels, and print them in Forebay's units."`
	Report reportCommand `cmd:"" help:"Solve an instance and write its report as a page or a workbook."`

	Worker   workerCommand   `cmd:"" group:"For a team:" help:"Solve the runs of a PostgreSQL store, without serving pages."`
	Password passwordCommand `cmd:"" group:"For a team:" help:"Set the password that the dashboard asks for."`
	Token    tokenCommand    `cmd:"" group:"For a team:" help:"Manage the API tokens of scripts."`
	Backup   backupCommand   `cmd:"" group:"For a team:" help:"Copy the store to one file, even while it is being served."`
	Restore  restoreCommand  `cmd:"" group:"For a team:" help:"Fill a new data folder or an empty database from a backup."`

	// Containers often set FOREBAY_VERSION to mean something else.
	Version kong.VersionFlag `env:"-" help:"Print the version."`
}

// console holds the standard streams: results go to out, progress and warnings to err.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// release is set by the linker in release archives.
var release string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	err := run(ctx, os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr})
	if err == nil {
		return
	}
	var usage *kong.ParseError
	switch {
	case errors.As(err, &usage):
		fmt.Fprintf(os.Stderr, "forebay: %v\nSee forebay --help.\n", err)
		os.Exit(2)
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "forebay: interrupted")
		os.Exit(130)
	case store.IsFull(err):
		fmt.Fprintln(os.Stderr, "forebay: the disk is full:", err)
	default:
		fmt.Fprintln(os.Stderr, "forebay:", err)
	}
	os.Exit(1)
}

func newParser(streams console) (*kong.Kong, error) {
	return kong.New(new(commands),
		kong.Name("forebay"),
		kong.Description("Release policies for a hydropower reservoir that others use too."),
		kong.DefaultEnvars("FOREBAY"),
		kong.Writers(streams.out, streams.err),
		kong.Vars{
			"version":    "forebay " + version(),
			"data":       defaultDataFolder(),
			"solves":     strconv.Itoa(jobs.DefaultSolves),
			"memory":     byteSize(jobs.DefaultMemory).String(),
			"max_queued": strconv.Itoa(jobs.DefaultMaxQueued),
		},
	)
}

func run(ctx context.Context, args []string, streams console) error {
	parser, err := newParser(streams)
	if err != nil {
		return err
	}
	command, err := parser.Parse(args)
	if err != nil {
		return err
	}
	command.BindTo(ctx, (*context.Context)(nil))
	return command.Run(streams)
}

func version() string {
	if release != "" {
		return release
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

// terminal returns the descriptor of a stream that a person is watching or typing at.
func terminal(stream any) (fd int, ok bool) {
	if file, isFile := stream.(*os.File); isFile {
		return int(file.Fd()), term.IsTerminal(int(file.Fd()))
	}
	return 0, false
}
