package cli

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/foresail-dev/foresail/internal/report"
)

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress returns a function that draws a bar on a terminal, and one that wipes it. Elsewhere they do nothing.
func progress(cmd *cobra.Command, label string) (update func(done, total int), wipe func()) {
	if !isTerminal(cmd.ErrOrStderr()) {
		return nil, func() {}
	}
	shown := -1
	return func(done, total int) {
		if percent := 100 * done / total; percent != shown {
			shown = percent
			cmd.PrintErrf("\r%s [%-25s] %d%%", label, strings.Repeat("=", percent/4), percent)
		}
	}, func() { cmd.PrintErr("\r\x1b[K") }
}

// checkOutputs refuses, before any work is done, a file that cannot be written or would overwrite another.
func checkOutputs(inputs []string, outputs ...string) error {
	taken := inputs
	for _, path := range outputs {
		if path == "" {
			continue
		}
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			return fmt.Errorf("cannot write %s: it is a folder", path)
		}
		for _, other := range taken {
			otherInfo, otherErr := os.Stat(other)
			if filepath.Clean(other) == filepath.Clean(path) || err == nil && otherErr == nil && info.Mode().IsRegular() && os.SameFile(info, otherInfo) {
				return fmt.Errorf("writing %s would overwrite %s: choose another name", path, other)
			}
		}
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return fmt.Errorf("cannot write %s: its folder does not exist", path)
		}
		taken = append(taken[:len(taken):len(taken)], path)
	}
	return nil
}

// writeFile replaces a regular file only once the new one is whole. An empty path writes nothing.
func writeFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	draft := path
	if info, err := os.Lstat(path); err != nil || info.Mode().IsRegular() {
		draft = filepath.Join(filepath.Dir(path), ".foresail-"+rand.Text())
		defer func() { _ = os.Remove(draft) }() // it is gone already if all went well
	}
	file, err := os.Create(draft)
	if err == nil {
		buffered := bufio.NewWriter(file)
		err = errors.Join(write(buffered), buffered.Flush(), file.Close())
	}
	if err == nil && draft != path {
		err = os.Rename(draft, path)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func printJSON(cmd *cobra.Command, value any) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// printTables prints the input's description and the tables. The name is quoted, so it cannot steer the terminal.
func printTables(cmd *cobra.Command, input inputSummary, tables ...report.Table) error {
	cmd.Printf("%q: %s\n", input.Name, input.span())
	for _, note := range input.Notes {
		cmd.Println(note)
	}
	for _, table := range tables {
		cmd.Println()
		if err := table.WriteText(cmd.OutOrStdout()); err != nil {
			return err
		}
	}
	return nil
}
