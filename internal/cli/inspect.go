package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"golang.org/x/term"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/inert"
	"github.com/foresail-dev/foresail/internal/report"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/units"
)

// kubectlFlags are kubectl's flags for choosing a cluster, a user and a namespace.
type kubectlFlags struct {
	kubeconfig string
	overrides  clientcmd.ConfigOverrides
}

func (f *kubectlFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.kubeconfig, "kubeconfig", "", "kubeconfig file")
	names := clientcmd.RecommendedConfigOverrideFlags("")
	names.ClusterOverrideFlags.APIServer.ShortName = "s"
	clientcmd.BindOverrideFlags(&f.overrides, cmd.Flags(), names)
}

// load returns the client configuration, and the namespace that the flags and the kubeconfig choose.
func (f *kubectlFlags) load() (*rest.Config, string, error) {
	rules := clientcmd.NewDefaultClientConfigLoadingRules()
	rules.ExplicitPath = f.kubeconfig
	loader := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, &f.overrides)
	config, err := loader.ClientConfig()
	if clientcmd.IsEmptyConfig(err) {
		return nil, "", errors.New("no cluster is configured: pass --kubeconfig, or set KUBECONFIG")
	} else if err != nil {
		return nil, "", fmt.Errorf("reading the kubeconfig: %w", err)
	}
	namespace, _, err := loader.Namespace()
	return config, namespace, err
}

func (f *kubectlFlags) connect() (client.Client, string, error) {
	log.SetLogger(logr.Discard())
	config, namespace, err := f.load()
	if err != nil {
		return nil, "", err
	}
	scheme, err := newScheme()
	if err != nil {
		return nil, "", err
	}
	c, err := client.New(config, client.Options{Scheme: scheme})
	return c, namespace, err
}

func explainAPIError(err error) error {
	if meta.IsNoMatchError(err) {
		return errors.New("this cluster has no WorkloadForecasts: Foresail is not installed")
	}
	return err
}

func newStatus() *cobra.Command {
	var (
		kubectl          kubectlFlags
		all              bool
		selector, format string
	)
	cmd := &cobra.Command{
		Use: "status [NAME...]", Short: "List WorkloadForecasts with their accuracy and next change",
		RunE: func(cmd *cobra.Command, names []string) error {
			matching, err := labels.Parse(selector)
			if err != nil {
				return fmt.Errorf("--selector: %w", err)
			}
			c, namespace, err := kubectl.connect()
			if err != nil {
				return err
			}
			if all {
				namespace = ""
			}
			raw := spec.RawList()
			if err := c.List(cmd.Context(), raw, client.InNamespace(namespace), client.MatchingLabelsSelector{Selector: matching}); err != nil {
				return explainAPIError(err)
			}
			var list v1alpha1.WorkloadForecastList
			for i := range raw.Items {
				list.Items = append(list.Items, *decodeOrWarn(cmd, &raw.Items[i]))
			}
			if list.Items, err = named(list.Items, names); err != nil {
				return err
			}
			if len(list.Items) == 0 && format == "table" {
				cmd.PrintErrf("No WorkloadForecasts were found in %s.\n", cmp.Or(namespace, "any namespace"))
				return nil
			}
			return printStatus(cmd, format, &list, all)
		},
	}
	kubectl.register(cmd)
	cmd.Flags().BoolVarP(&all, "all-namespaces", "A", false, "list all namespaces")
	cmd.Flags().StringVarP(&selector, "selector", "l", "", "list only those with these labels")
	cmd.Flags().StringVarP(&format, "output", "o", "table", "table, json or yaml")
	return cmd
}

// decodeOrWarn lets one object with a malformed spec hide no other.
func decodeOrWarn(cmd *cobra.Command, raw *unstructured.Unstructured) *v1alpha1.WorkloadForecast {
	wf, err := spec.Decode(raw)
	if err != nil {
		cmd.PrintErrf("Only a part of the spec of %s/%s is shown: %s.\n", wf.Namespace, wf.Name, inert.Line(err.Error()))
	}
	return wf
}

// named keeps the items with the given names, or all if there are none.
func named(items []v1alpha1.WorkloadForecast, names []string) ([]v1alpha1.WorkloadForecast, error) {
	for _, name := range names {
		if !slices.ContainsFunc(items, func(wf v1alpha1.WorkloadForecast) bool { return wf.Name == name }) {
			return nil, fmt.Errorf("there is no WorkloadForecast %q; check --namespace", name)
		}
	}
	return slices.DeleteFunc(items, func(wf v1alpha1.WorkloadForecast) bool { return len(names) > 0 && !slices.Contains(names, wf.Name) }), nil
}

func printStatus(cmd *cobra.Command, format string, list *v1alpha1.WorkloadForecastList, withNamespace bool) error {
	list.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("WorkloadForecastList"))
	for i := range list.Items {
		list.Items[i].ManagedFields = nil
	}
	switch format {
	case "table":
		return report.StatusTable(list.Items, withNamespace, time.Now()).WriteText(cmd.OutOrStdout())
	case "json":
		return printJSON(cmd, list)
	case "yaml":
		text, err := yaml.Marshal(list)
		cmd.Print(string(text))
		return err
	default:
		return fmt.Errorf("--output is %q, but must be table, json or yaml", format)
	}
}

func newExplain() *cobra.Command {
	var (
		kubectl kubectlFlags
		page    string
	)
	cmd := &cobra.Command{
		Use: "explain NAME", Short: "Show why a replica count is what it is, and when it will change", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(nil, page); err != nil {
				return err
			}
			c, namespace, err := kubectl.connect()
			if err != nil {
				return err
			}
			raw := spec.Raw()
			if err := explainAPIError(c.Get(cmd.Context(), client.ObjectKey{Namespace: namespace, Name: args[0]}, raw)); apierrors.IsNotFound(err) {
				return fmt.Errorf("there is no WorkloadForecast %q in namespace %s; `foresail status -A` lists them", args[0], namespace)
			} else if err != nil {
				return err
			}
			wf := decodeOrWarn(cmd, raw)
			now := time.Now()
			printExplanation(cmd, wf, now)
			return writeFile(page, func(w io.Writer) error { return report.ExplainPage(wf, now).WriteHTML(w) })
		},
	}
	kubectl.register(cmd)
	cmd.Flags().StringVar(&page, "report", "", "also write an HTML report to this file")
	return cmd
}

func printExplanation(cmd *cobra.Command, wf *v1alpha1.WorkloadForecast, now time.Time) {
	width := 100
	if file, ok := cmd.OutOrStdout().(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			width = columns
		}
	}
	cmd.Printf("%s/%s: %s\n\n%s\n", wf.Namespace, wf.Name, report.Heading(wf), inertLines(report.Explain(wf, now)))
	for _, metric := range wf.Status.Metrics {
		cmd.Printf("\n%s\n", inertLines(report.DescribeMetric(metric)))
		if timeline, ok := report.NewTimeline(wf.Status, metric); ok {
			cmd.Printf("\n%s", timeline.Draw(width, units.For(metric.Name)))
		}
	}
}

func inertLines(lines []string) string {
	for i, line := range lines {
		lines[i] = inert.Line(line)
	}
	return strings.Join(lines, "\n")
}
