package store

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
)

// A backup ends in a line with the SHA-256 of all that comes before it, which SQLite does not read.
// A mark in SQLite's header says that the line is due, so that a backup cut short does not pass for
// one of the first release, which has neither.
const (
	sealWords = "\nForebay backup, SHA-256 "
	sealBytes = int64(len(sealWords) + 2*sha256.Size + 1)
	// The mark is the header's application id.
	sealMark, sealMarkAt = "Fbay", 68
)

// seal marks a closed database, adds its checksum, and syncs it.
func seal(path string) (err error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if _, err := file.WriteAt([]byte(sealMark), sealMarkAt); err != nil {
		return err
	}
	line, err := sealOf(file)
	if err != nil {
		return err
	}
	if _, err := file.Write(line); err != nil {
		return err
	}
	return errors.Join(file.Sync(), os.Chmod(path, 0o600))
}

func sealOf(content io.Reader) ([]byte, error) {
	sum := sha256.New()
	_, err := io.Copy(sum, content)
	return fmt.Appendf(nil, "%s%x\n", sealWords, sum.Sum(nil)), err
}

// checkSeal passes a file that never had one.
func checkSeal(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if size < sealBytes {
		return errors.New("it is too short")
	}
	mark, line := make([]byte, len(sealMark)), make([]byte, sealBytes)
	_, markErr := file.ReadAt(mark, sealMarkAt)
	_, lineErr := file.ReadAt(line, size-sealBytes)
	if err := errors.Join(markErr, lineErr); err != nil {
		return err
	}
	if !bytes.HasPrefix(line, []byte(sealWords)) {
		if string(mark) == sealMark {
			return errors.New("the checksum at its end is missing, so it was cut short or changed")
		}
		return nil
	}
	due, err := sealOf(io.NewSectionReader(file, 0, size-sealBytes))
	if err == nil && !bytes.Equal(line, due) {
		err = errors.New("it does not match its checksum, so it has changed since it was written")
	}
	return err
}
