package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"golang.org/x/term"

	"github.com/forebay-hydro/forebay/web/store"
)

type passwordCommand struct {
	Remove bool `help:"Remove the password. The dashboard can then be served on loopback only."`
	storeFlags
}

func (c *passwordCommand) Run(ctx context.Context, streams console) error {
	if c.Remove {
		return c.beside(ctx, func(runs *store.Store) error { return runs.RemovePassword(ctx) })
	}
	password, err := readPassword(ctx, streams)
	if err != nil {
		return err
	}
	if err := c.beside(ctx, func(runs *store.Store) error { return runs.SetPassword(ctx, password) }); err != nil {
		return err
	}
	fmt.Fprintf(streams.err, "The password of the store in %s is set.\n", c.where())
	return nil
}

// readPassword asks twice at a terminal, and otherwise takes the first line of standard input.
func readPassword(ctx context.Context, streams console) (string, error) {
	fd, typing := terminal(streams.in)
	if !typing {
		lines := bufio.NewScanner(streams.in)
		lines.Scan()
		return lines.Text(), lines.Err()
	}
	state, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	var answers [2][]byte
	for i, prompt := range []string{"New password: ", "Once more: "} {
		fmt.Fprint(streams.err, prompt)
		answered := make(chan error, 1)
		go func() {
			var err error
			answers[i], err = term.ReadPassword(fd)
			answered <- err
		}()
		select {
		case err = <-answered:
		case <-ctx.Done():
			err = errors.Join(ctx.Err(), term.Restore(fd, state))
		}
		fmt.Fprintln(streams.err)
		if err != nil {
			return "", err
		}
	}
	if string(answers[0]) != string(answers[1]) {
		return "", errors.New("the two passwords differ, so nothing was changed")
	}
	return string(answers[0]), nil
}

type tokenCommand struct {
	Create createToken `cmd:"" help:"Make an API token and print it. It cannot be shown again."`
	List   listTokens  `cmd:"" help:"List the names of the API tokens."`
	Revoke revokeToken `cmd:"" help:"End an API token at once."`
}

type createToken struct {
	Name string `arg:"" help:"What the token is for."`
	storeFlags
}

func (c *createToken) Run(ctx context.Context, streams console) error {
	if strings.TrimSpace(c.Name) == "" {
		return errors.New("a token needs a name")
	}
	return c.beside(ctx, func(runs *store.Store) error {
		secret, err := runs.CreateToken(ctx, c.Name)
		if err == nil {
			_, err = fmt.Fprintln(streams.out, secret)
		}
		return err
	})
}

type listTokens struct{ storeFlags }

func (c *listTokens) Run(ctx context.Context, streams console) error {
	return c.beside(ctx, func(runs *store.Store) error {
		tokens, err := runs.Tokens(ctx)
		table := tabwriter.NewWriter(streams.out, 0, 0, 3, ' ', 0)
		for _, token := range tokens {
			fmt.Fprintf(table, "%s\tmade %s\n", token.Name, token.Created.Format(time.DateOnly))
		}
		return errors.Join(err, table.Flush())
	})
}

type revokeToken struct {
	Name string `arg:"" help:"The token's name."`
	storeFlags
}

func (c *revokeToken) Run(ctx context.Context) error {
	err := c.beside(ctx, func(runs *store.Store) error { return runs.DeleteToken(ctx, c.Name) })
	if errors.Is(err, store.ErrNotFound) {
		return errors.New("no token has this name: forebay token list shows the names")
	}
	return err
}
