// Package cli is the foresail command line.
package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/foresail-dev/foresail/internal/inert"
	"github.com/foresail-dev/foresail/internal/series"
)

// version is set at link time for releases.
var version string

// Main runs the command line, whose first word is the program's name, and returns the exit code.
func Main(ctx context.Context, args []string, in io.Reader, out, errOut io.Writer) int {
	root := &cobra.Command{
		Use:           "foresail",
		Short:         "A predictive autoscaler for Kubernetes",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	if strings.HasPrefix(filepath.Base(args[0]), "kubectl-") {
		root.Annotations = map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl foresail"}
	}
	root.AddCommand(newRun(), newBacktest(), newSimulate(), newStatus(), newExplain(), newVersion())
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.SetArgs(append([]string{}, args[1:]...))
	root.SetIn(in)
	root.SetOut(out)
	root.SetErr(errOut)
	if err := root.ExecuteContext(ctx); err != nil {
		root.PrintErrln("foresail:", inert.Lines(err.Error()))
		return 1
	}
	return 0
}

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			cmd.Printf("foresail %s %s %s/%s\n", buildVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

// durationFlag is a flag that takes days and weeks too.
type durationFlag struct{ value *time.Duration }

func duration(target *time.Duration, initial time.Duration) durationFlag {
	*target = initial
	return durationFlag{target}
}

func (f durationFlag) Type() string   { return "duration" }
func (f durationFlag) String() string { return series.FormatDuration(*f.value) }

func (f durationFlag) Set(text string) (err error) {
	*f.value, err = series.ParseDuration(text)
	return err
}
