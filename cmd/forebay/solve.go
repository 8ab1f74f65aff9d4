package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

const maxInstanceBytes = 64 << 20

type solveCommand struct {
	Instance     string  `arg:"" help:"The instance's JSON file, or - for standard input."`
	JSON         bool    `name:"json" help:"Print the whole result as JSON."`
	Extras       bool    `help:"Add the price curves, the frontier and the operating tables to --json. They take longer than the rest."`
	Only         *string `enum:"chance,viability,map" placeholder:"PART" help:"Do only this work: chance, viability or map."`
	Years        *int    `placeholder:"N" help:"Years to simulate; 0 skips the simulation (default: the instance's, or a million)."`
	Seed         *uint64 `placeholder:"N" help:"Seed of the simulation (default: the instance's, or 1)."`
	unitsFlag    `embed:""`
	outlookFlags `embed:""`
}

func (c *solveCommand) Run(ctx context.Context, streams console) error {
	if c.Extras && !c.JSON {
		return errors.New("--extras needs --json")
	}
	instance, err := c.read(c.Instance, streams)
	if err != nil {
		return err
	}
	c.choose(&instance)
	if c.Years != nil {
		instance.Simulation.Years = c.Years
	}
	if c.Seed != nil {
		instance.Simulation.Seed = c.Seed
	}
	checked, err := study.CheckWithin(instance, 0)
	if err != nil {
		return faultsIn(c.Instance, err)
	}
	progress := newProgressLine(streams.err)
	options := study.Options{Progress: progress.show}
	if c.Only != nil {
		options.Only = study.Part(*c.Only)
	}
	var extras *study.Extras
	report, err := checked.Run(ctx, options)
	if err == nil && c.Extras {
		extras, err = checked.Extras(ctx, progress.show)
	}
	progress.clear()
	if err != nil {
		return err
	}
	for _, warning := range report.WarningsIn(instance.Units.System()) {
		fmt.Fprintln(streams.err, "Warning:", warning)
	}
	if c.JSON {
		return json.NewEncoder(streams.out).Encode(struct {
			*study.Report
			*study.Extras
		}{report, extras})
	}
	_, err = io.WriteString(streams.out, summary(report))
	return err
}

func readInstance(path string, stdin io.Reader) (solver.Instance, error) {
	data, err := readFile(path, stdin)
	if err != nil {
		return solver.Instance{}, err
	}
	instance, err := study.Parse(data)
	return instance, faultsIn(path, err)
}

// readFile reads a file, or standard input if the path is "-".
func readFile(path string, stdin io.Reader) ([]byte, error) {
	source := stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source = file
	}
	data, err := io.ReadAll(io.LimitReader(source, maxInstanceBytes+1))
	if err == nil && len(data) > maxInstanceBytes {
		err = fmt.Errorf("%s is larger than the limit of %s", path, byteSize(maxInstanceBytes))
	}
	return data, err
}

// faultsIn puts the file's name above its faults.
func faultsIn(path string, err error) error {
	if faults := (solver.FieldErrors{}); !errors.As(err, &faults) {
		return err
	}
	if path == "-" {
		path = "the instance"
	}
	return fmt.Errorf("%s cannot be solved:\n%w", path, err)
}

// progressLine rewrites one line on a terminal, and elsewhere writes a line for each step.
type progressLine struct {
	out     io.Writer
	rewrite bool
	mu      sync.Mutex
	last    string
}

func newProgressLine(out io.Writer) *progressLine {
	_, watched := terminal(out)
	return &progressLine{out: out, rewrite: watched}
}

func (p *progressLine) show(progress study.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	line := progress.Step + "\n"
	if p.rewrite {
		line = fmt.Sprintf("\r%3.0f%% %-70s", 100*progress.Fraction, progress.Step)
	}
	if line != p.last {
		fmt.Fprint(p.out, line)
		p.last = line
	}
}

func (p *progressLine) clear() {
	if p.rewrite {
		fmt.Fprintf(p.out, "\r%75s\r", "")
	}
}
