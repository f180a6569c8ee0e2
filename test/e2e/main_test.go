// Package e2e runs the operator, as a real process under its shipped ServiceAccount, against the local cluster.
// Each test has a namespace and an operator of its own. `make e2e` runs them.
package e2e

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/test/cluster"
)

var (
	local *cluster.Cluster
	// binary is foresail, and accountConfig a kubeconfig of its ServiceAccount.
	binary, accountConfig string
)

func TestMain(m *testing.M) {
	if err := cluster.Installed(); err != nil && os.Getenv("FORESAIL_BINARY") == "" {
		fmt.Println("Skipping the end-to-end tests:", err)
		return
	}
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) (err error) {
	ctx := context.Background()
	if local, err = cluster.Start(ctx, time.Second); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, local.Stop()) }()
	if binary = os.Getenv("FORESAIL_BINARY"); binary == "" {
		binary = filepath.Join(local.Dir, "foresail")
		if out, err := exec.Command("go", "build", "-o", binary, cluster.Root()).CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
	}
	if accountConfig, err = local.Install(ctx); err != nil {
		return err
	}
	if m.Run() != 0 {
		return errors.New("tests failed")
	}
	return nil
}
