//go:build long

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// openDashboard starts Forebay as its users do, with these further flags, and a browser. It returns
// the dashboard's address.
func openDashboard(t *testing.T, flags ...string) (*browser.Page, string) {
	t.Helper()
	if testing.Short() {
		t.Skip("browser flows are slow")
	}
	args := append([]string{"serve", "--addr", "127.0.0.1:0", "--data", t.TempDir()}, flags...)
	ctx, stop := context.WithCancel(context.Background())
	announcements, out := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		ended <- run(ctx, args, console{strings.NewReader(""), out, t.Output()})
		out.Close()
	}()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Errorf("serve: %v", err)
		}
	})
	line, _ := bufio.NewReader(announcements).ReadString('\n')
	home := regexp.MustCompile(`http://\S+`).FindString(line)
	if home == "" {
		t.Fatalf("serve announced %q", line)
	}
	return browser.Start(t), home
}

// coarsen makes a study of the form's own lake quick to solve.
func coarsen(page *browser.Page) {
	page.Fill("#f-reservoir-step", "50")
	page.Fill("#f-viability-gain-step", "500 000")
}

// runStudy sends the form with few simulated years, and returns the result's opening sentence.
func runStudy(page *browser.Page) string {
	page.Fill("#f-simulation-years", "20 000")
	page.ClickText("Run the study")
	awaitReport(page)
	return page.Text(".answer-sentence")
}

// awaitReport waits until the run whose page is opening is done.
func awaitReport(page *browser.Page) { page.AwaitText("#run-line", "Solved on") }

// awaitExtras waits for the curves and rules that follow a result's first answer.
func awaitExtras(page *browser.Page) {
	page.Await(`document.querySelector(".tabs") && !document.querySelector("#gaps")`)
}

// writeRecords makes up twenty years of a snow-fed river's daily flow in l/s, with no unit in the
// file, and of monthly prices.
func writeRecords(t *testing.T) (inflows, prices string) {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 4))
	river, market, wetness := "Date,Q\n", "Date,Price (EUR/MWh)\n", 0.0
	var days strings.Builder
	for day := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 2020; day = day.AddDate(0, 0, 1) {
		if day.Day() == 1 {
			wetness = 0.7*wetness + 0.25*random.NormFloat64()
			market += fmt.Sprintf("%s,%.2f\n", day.Format(time.DateOnly), 50+15*math.Cos(float64(day.Month())/2)+8*random.NormFloat64())
		}
		melt := math.Exp(-math.Pow(float64(day.YearDay()-150)/45, 2))
		fmt.Fprintf(&days, "%s,%.0f\n", day.Format(time.DateOnly), (25000+110000*melt)*math.Exp(wetness))
	}
	return writeTemp(t, "river.csv", river+days.String()), writeTemp(t, "prices.csv", market)
}
