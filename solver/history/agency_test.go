package history_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/forebay-hydro/forebay/solver/history"
)

// agencyFile reads one of the real files, which belong to their publishers and lie beside the checkout.
func agencyFile(t testing.TB, name string) history.File {
	t.Helper()
	folder := filepath.Join("..", "..", "..", "shared", "data")
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("the agencies' files are not in ../shared/data: %v", err)
	}
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return history.File{Name: name, Data: data}
}
