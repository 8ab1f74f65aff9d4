package faulty

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

const (
	insideNamespace = "TEST_WITH_OWN_MOUNTS"
	cannotMount     = "needs to mount a tmpfs in a user namespace"
)

// WithOwnMounts runs the body of a top-level test in a child process whose mounts nobody else sees.
// That takes no privilege where users may have namespaces; elsewhere the test is skipped.
func WithOwnMounts(t *testing.T, body func()) {
	t.Helper()
	if os.Getenv(insideNamespace) != "" {
		body()
		return
	}
	self, err := os.Executable()
	check(t, err)
	var output bytes.Buffer
	child := exec.CommandContext(t.Context(), self, "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env, child.Stdout, child.Stderr = append(os.Environ(), insideNamespace+"=1"), &output, &output
	child.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	if err := child.Start(); err != nil {
		t.Skipf("%s: %v", cannotMount, err)
	}
	switch err := child.Wait(); {
	case err != nil || !bytes.Contains(output.Bytes(), []byte("=== RUN")):
		t.Fatalf("%v\n%s", err, &output)
	case bytes.Contains(output.Bytes(), []byte(cannotMount)):
		t.Skipf("%s", &output)
	}
	t.Logf("%s", &output)
}

// Disk returns a folder with a file system of its own, of this size. Call it within WithOwnMounts.
func Disk(t testing.TB, size int64) string {
	t.Helper()
	if os.Getenv(insideNamespace) == "" {
		t.Fatal("Disk was called outside WithOwnMounts")
	}
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, fmt.Sprintf("size=%d", size)); err != nil {
		t.Skipf("%s: %v", cannotMount, err)
	}
	t.Cleanup(func() { check(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
	return dir
}

// Fill takes all the room that is left on a Disk, as another program might.
func Fill(t testing.TB, disk string) {
	t.Helper()
	file, err := os.OpenFile(filepath.Join(disk, "filler"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	check(t, err)
	defer file.Close()
	for block := make([]byte, 1<<16); err == nil; {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
}
