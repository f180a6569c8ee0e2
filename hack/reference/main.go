// Command reference writes docs/api.md from the CRDs, which come from the Go types, and docs/flags.md from the
// command line's own help. Run it from the project's root.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/internal/catalog"
	"github.com/foresail-dev/foresail/internal/cli"
)

const notice = "<!-- Written by `make generate`. -->\n\n"

func main() {
	if err := errors.Join(writeAPI(), writeFlags()); err != nil {
		log.Fatal(err)
	}
}

func writeFlags() error {
	var page strings.Builder
	page.WriteString("# Flags\n\n" + notice + "[The command line](cli.md) explains the commands. `status` and `explain` also take kubectl's flags for\n" +
		"the cluster, the user and the namespace, which are listed once, under `status`.\n")
	var seen string
	for _, command := range []string{"run", "backtest", "simulate", "status", "explain"} {
		var help strings.Builder
		if cli.Main(context.Background(), []string{"foresail", command, "--help"}, nil, &help, os.Stderr) != 0 {
			return fmt.Errorf("no help for %s", command)
		}
		fmt.Fprintf(&page, "\n## foresail %s\n\n```text\n", command)
		for line := range strings.Lines(help.String()) {
			if command != "explain" || !strings.Contains(line, " --") || !strings.Contains(seen, line) {
				page.WriteString(line)
			}
		}
		page.WriteString("```\n")
		seen = help.String()
	}
	return os.WriteFile("docs/flags.md", []byte(page.String()), 0o644)
}

func writeAPI() error {
	var page strings.Builder
	page.WriteString("# API reference\n\n" + notice + "The group and version are `foresail.dev/v1alpha1`. Durations are written as `30s`, `5m` or `1h30m`, or as\n" +
		"whole days or weeks: `21d`, `3w`. [Adopting Foresail](adopting.md) has examples.\n")
	for _, plural := range []string{"workloadforecasts", "forecastcheckpoints"} {
		var crd apiextensionsv1.CustomResourceDefinition
		text, err := os.ReadFile("config/crd/bases/foresail.dev_" + plural + ".yaml")
		if err = errors.Join(err, yaml.Unmarshal(text, &crd)); err != nil {
			return err
		}
		root := crd.Spec.Versions[0].Schema.OpenAPIV3Schema
		fmt.Fprintf(&page, "\n## %s\n\n%s\n", crd.Spec.Names.Kind, oneLine(root.Description))
		for _, part := range []string{"spec", "status"} {
			if schema, ok := root.Properties[part]; ok {
				describe(&page, part, schema)
			}
		}
	}
	return os.WriteFile("docs/api.md", []byte(page.String()), 0o644)
}

// borrowed are Kubernetes' own types, which its reference describes.
var borrowed = []string{"spec.behavior", "status.conditions[]"}

func describe(page *strings.Builder, path string, object apiextensionsv1.JSONSchemaProps) {
	if len(object.Properties) == 0 || slices.Contains(borrowed, path) {
		return
	}
	fmt.Fprintf(page, "\n### %s\n\n| Field | Values | Default | Meaning |\n|---|---|---|---|\n", path)
	names, builtIn := slices.Sorted(maps.Keys(object.Properties)), catalog.Defaults(strings.TrimPrefix(path, "spec.predictor."))
	for _, name := range names {
		field, fallback := object.Properties[name], ""
		switch {
		case slices.Contains(object.Required, name):
			fallback = "required"
		case field.Default != nil && field.Type != "object":
			fallback = "`" + string(field.Default.Raw) + "`"
		case builtIn[name] != nil:
			fallback = "`" + string(builtIn[name]) + "`"
		}
		fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", name, values(field), fallback, oneLine(field.Description))
	}
	if rules := rulesOf(object); rules != "" {
		fmt.Fprintf(page, "\nRules: %s.\n", rules)
	}
	for _, name := range names {
		if field := object.Properties[name]; field.Items != nil {
			describe(page, path+"."+name+"[]", *field.Items.Schema)
		} else {
			describe(page, path+"."+name, field)
		}
	}
}

func values(field apiextensionsv1.JSONSchemaProps) string {
	var choices []string
	for _, choice := range field.Enum {
		choices = append(choices, strings.Trim(string(choice.Raw), `"`))
	}
	switch {
	case len(choices) > 0:
		return strings.Join(choices, ", ")
	case field.XIntOrString:
		return "quantity"
	case field.Minimum != nil && field.Maximum != nil:
		return fmt.Sprintf("%v to %v", *field.Minimum, *field.Maximum)
	case field.Minimum != nil:
		return fmt.Sprintf("%v or more", *field.Minimum)
	case field.MaxItems != nil:
		return fmt.Sprintf("list of up to %d", *field.MaxItems)
	default:
		return strings.Replace(field.Type, "array", "list", 1)
	}
}

// rulesOf lists the CEL rules of an object, and of its fields that get no section of their own.
func rulesOf(object apiextensionsv1.JSONSchemaProps) string {
	rules := slices.Clone(object.XValidations)
	for _, name := range slices.Sorted(maps.Keys(object.Properties)) {
		if field := object.Properties[name]; len(field.Properties) == 0 || slices.Contains(borrowed, "spec."+name) {
			rules = append(rules, field.XValidations...)
		}
	}
	var messages []string
	for _, rule := range rules {
		messages = append(messages, strings.ReplaceAll(rule.Message, "*", `\*`))
	}
	return strings.Join(messages, "; ")
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
