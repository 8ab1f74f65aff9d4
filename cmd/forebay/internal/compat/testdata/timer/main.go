// Timer is built against each release and against the tree. It prints the seconds that a part of a
// study takes inside the process, for work that is shorter than a program's start or has no command of its own.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/forebay-hydro/forebay/solver/study"
)

func main() {
	data, err := io.ReadAll(os.Stdin)
	check(err)
	instance, err := study.Parse(data)
	check(err)
	part := os.Args[1]
	if part == "chance" {
		instance.Simulation.Years = new(0)
	}
	began, times := time.Now(), 0.0
	for ; times == 0 || time.Since(began) < time.Second; times++ {
		s, err := study.Check(instance)
		check(err)
		if part == "extras" {
			_, err = s.Extras(context.Background(), nil)
		} else {
			_, err = s.Run(context.Background(), study.Options{Only: study.Part(part)})
		}
		check(err)
	}
	fmt.Println(time.Since(began).Seconds() / times)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
