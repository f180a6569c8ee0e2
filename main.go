// Command foresail is a predictive autoscaler for Kubernetes.
package main

import (
	"os"

	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/foresail-dev/foresail/internal/cli"
)

func main() {
	os.Exit(cli.Main(ctrl.SetupSignalHandler(), os.Args, os.Stdin, os.Stdout, os.Stderr))
}
