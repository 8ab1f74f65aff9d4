package history_test

import (
	"errors"
	"fmt"

	"github.com/forebay-hydro/forebay/solver/history"
)

func ExampleRead() {
	files := []history.File{{Name: "gauge.csv", Data: []byte(`Mois;Amont (millions de m³);Aval (millions de m³)
janv. 2021;12,5;20,1
févr. 2021;-999;18,4
mars 2021;31,2;44,0
`)}}
	options := history.Options{Kind: history.Inflow}

	// Where a file can be read in several ways, the error is a question.
	_, err := history.Read(files, options)
	if question, ok := errors.AsType[*history.Question](err); ok {
		fmt.Println(question)
		options.Columns = []string{question.Choices[0].Value}
	}

	reading, err := history.Read(files, options)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(reading.Columns[0])
	fmt.Println("gaps:", history.Summarize(reading.Series).Gaps)
	// Output:
	// gauge.csv: 2 columns could hold the inflow
	// gauge.csv, column "Amont (millions de m3)": 2 monthly values in hm3
	// gaps: [Feb 2021]
}

func ExampleWarnings() {
	file := history.File{Name: "gauge.csv", Data: []byte("Month,Flow (m3/s)\n2021-01,7.1\n2021-02,6.8\n2021-03,7200\n2021-04,7.6\n2021-05,8.3\n")}
	reading, err := history.Read([]history.File{file}, history.Options{Kind: history.Inflow})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, warning := range history.Warnings(reading.Series) {
		fmt.Println(warning.From, warning.To, warning.Text)
	}
	// Output:
	// 2021-03-01 2021-03-31 The inflow of March 2021 is about 1,000 times above its neighbours. Check whether the unit or the decimal mark changes there.
}
