package main

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
)

// recordCrashes has the runtime write its last words to the data folder. It returns the first line
// of those of the last process, or "" if that one did not crash.
func recordCrashes(dir string, log *slog.Logger) string {
	current, kept := filepath.Join(dir, "crash.log"), filepath.Join(dir, "last-crash.log")
	words, _ := os.ReadFile(current) // there is none at first start
	reason, _, _ := bytes.Cut(bytes.TrimSpace(words), []byte("\n"))
	if len(reason) > 0 && os.Rename(current, kept) == nil {
		log.Warn("Forebay crashed last time", "reason", string(reason), "details", kept)
	}
	file, err := os.Create(current)
	if err == nil {
		defer file.Close()
		err = debug.SetCrashOutput(file, debug.CrashOptions{})
	}
	if err != nil {
		log.Warn("a crash will not be recorded", "error", err)
	}
	return string(reason)
}
