package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/components/workbook"
	"github.com/forebay-hydro/forebay/solver/study"
)

type reportCommand struct {
	Instance     string   `arg:"" help:"The instance's JSON file, or - for standard input."`
	Output       []string `short:"o" sep:"none" placeholder:"FILE" help:"Write a report: a page if FILE ends in .html, a workbook if in .xlsx. May be repeated."`
	Charts       string   `placeholder:"DIR" help:"Write each chart's data into this folder, as CSV."`
	Title        string   `help:"The report's title (default: the instance's name)."`
	Comment      string   `help:"A comment to stand above the answer."`
	unitsFlag    `embed:""`
	outlookFlags `embed:""`
}

type reportWriter func(context.Context, io.Writer, result.View, result.Cover) error

var reportWriters = map[string]reportWriter{
	".html": func(ctx context.Context, w io.Writer, v result.View, cover result.Cover) error {
		return components.Report(v, cover).Render(ctx, w)
	},
	".xlsx": func(_ context.Context, w io.Writer, v result.View, cover result.Cover) error {
		return workbook.Write(w, v, cover)
	},
}

func writerFor(path string) reportWriter { return reportWriters[strings.ToLower(filepath.Ext(path))] }

// Validate refuses what cannot be written before any time is spent on solving.
func (c *reportCommand) Validate() error {
	if len(c.Output) == 0 && c.Charts == "" {
		return errors.New("say what to write, such as -o report.html, -o report.xlsx or --charts DIR")
	}
	for _, path := range c.Output {
		if writerFor(path) == nil {
			return fmt.Errorf("%s must end in .html or .xlsx; for a PDF, print the .html file from a browser", path)
		}
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return fmt.Errorf("there is no folder %s to write %s in", filepath.Dir(path), filepath.Base(path))
		}
	}
	return nil
}

func (c *reportCommand) Run(ctx context.Context, streams console) error {
	instance, err := c.read(c.Instance, streams)
	if err != nil {
		return err
	}
	c.choose(&instance)
	v := result.View{Report: &study.Report{Instance: instance}, Units: instance.Units.System()}
	cover, err := v.Cover(c.Title, c.Comment)
	if err != nil {
		return err
	}
	checked, err := study.CheckWithin(instance, 0)
	if err != nil {
		return faultsIn(c.Instance, err)
	}
	progress := newProgressLine(streams.err)
	v.Report, err = checked.Run(ctx, study.Options{Progress: progress.show})
	if err == nil {
		v.Extras, err = checked.Extras(ctx, progress.show)
	}
	progress.clear()
	if err != nil {
		return err
	}
	v.Finished = time.Now()
	for _, warning := range v.WarningsIn(v.Units) {
		fmt.Fprintln(streams.err, "Warning:", warning)
	}
	for _, path := range c.Output {
		var file bytes.Buffer
		if err := writerFor(path)(ctx, &file, v, cover); err != nil {
			return err
		}
		if err := os.WriteFile(path, file.Bytes(), 0o666); err != nil {
			return err
		}
	}
	if err := c.writeCharts(v); err != nil {
		return err
	}
	answers := v.Answers()
	if v.Outlook != nil {
		answers = []result.Answer{v.ForOperators().Answer}
	}
	for _, answer := range answers {
		if _, err := fmt.Fprintln(streams.out, answer.Headline()); err != nil {
			return err
		}
	}
	return nil
}

func (c *reportCommand) writeCharts(v result.View) error {
	if c.Charts == "" {
		return nil
	}
	if err := os.MkdirAll(c.Charts, 0o777); err != nil {
		return err
	}
	for _, f := range components.Figures(v) {
		if err := os.WriteFile(filepath.Join(c.Charts, f.ID+".csv"), f.Table().CSV(), 0o666); err != nil {
			return err
		}
	}
	return nil
}
