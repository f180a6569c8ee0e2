// Package e2e runs the operator, as a real process under its shipped ServiceAccount, against the local cluster.
// Each test has a namespace and an operator of its own. `make e2e` runs them.
package e2e

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/test/cluster"
)

var (
	local    *cluster.Cluster
	victoria *cluster.Store
	// binary is foresail, and accountConfig a kubeconfig of its ServiceAccount.
	binary, accountConfig string
)

func TestMain(m *testing.M) {
	flag.Parse()
	if testing.Short() {
		fmt.Println("The end-to-end tests are left out by -short.")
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
	if victoria, err = local.StartVictoriaMetrics(ctx); err != nil {
		return err
	}
	if _, err = local.StartMetricsServer(ctx, time.Second); err != nil {
		return err
	}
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

func TestTheseTestsFailWithoutWorkingTools(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{"": "run `make tools`", "#!/bin/sh\nexit 1\n": "etcd"} {
		root := t.TempDir()
		tools := filepath.Join(root, "bin", "tools")
		err := errors.Join(os.WriteFile(filepath.Join(root, "PROJECT"), nil, 0o600), os.MkdirAll(tools, 0o700))
		for _, name := range cluster.Programs {
			if script != "" {
				err = errors.Join(err, os.WriteFile(filepath.Join(tools, name), []byte(script), 0o700))
			}
		}
		self, selfErr := os.Executable()
		if err = errors.Join(err, selfErr); err != nil {
			t.Fatal(err)
		}
		again := exec.CommandContext(t.Context(), self, "-test.run=^$")
		again.Dir = root
		if out, err := again.CombinedOutput(); err == nil || contains(string(out), want) != nil {
			t.Errorf("they end with %v: %s", err, out)
		}
	}
}

// These have appointments to keep, and so run beside one another and nothing else.
func TestOnAQuietMachine(t *testing.T) {
	t.Run("AnOrderedReadyStatefulSetIsReadyBeforeTheRise", anOrderedReadyStatefulSetIsReadyBeforeTheRise)
	t.Run("PodsAreReadyBeforeTheRiseAndGoAfterIt", podsAreReadyBeforeTheRiseAndGoAfterIt)
	t.Run("TheSimulatedClusterAgreesWithTheRealOperator", theSimulatedClusterAgreesWithTheRealOperator)
}
