//go:build long

package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestAnUploadAsksAboutRepeatsAndMarksADoubtfulStretch(t *testing.T) {
	var file strings.Builder
	file.WriteString("Month,Inflow (hm3)\n")
	for i := range 96 {
		value := float64(100 + 30*(i%12) + i%7)
		if i >= 40 && i < 46 {
			value /= 1000
		}
		fmt.Fprintf(&file, "%d-%02d,%g\n", 2010+i/12, i%12+1, value)
	}
	page, home := openDashboard(t)
	page.Open(home + "/new")
	page.ClickText("Records that I upload")
	page.Upload("#record-inflow-files", writeTemp(t, "river.csv", file.String()+"2017-12,400\n"))
	page.AwaitText("#record-inflow .record-question", "December 2017")
	page.Await(`(() => {
		const list = document.querySelector("#record-inflow .record-question select");
		list.value = "last";
		return list.dispatchEvent(new Event("change", { bubbles: true }));
	})()`)
	page.AwaitText("#record-inflow figure .record-warning", "May 2013 to October 2013")
	page.Charts()
	expectTexts(t, page.Text("#record-inflow .chart-legend"), "In doubt")
	page.Audit()

	page.Fill("#record-inflow-scale-0", "1,000")
	page.Choose("#record-inflow .record-question select", "1000")
	page.Await(`document.querySelector("[name='history.inflow']").value.includes('"2017-12-01","value":400000}')`)
}
