// Command crd rewrites the descriptions of spec.behavior in the generated CRD. That field has the HPA's Go type,
// whose comments give the HPA's defaults and not ours. Run it from the project's root.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"sigs.k8s.io/yaml"
)

const path = "config/crd/bases/foresail.dev_workloadforecasts.yaml"

func main() {
	if err := rewrite(); err != nil {
		log.Fatal(err)
	}
}

// descriptions returns the text of each field, by its path within spec.behavior.
func descriptions() map[string]string {
	texts := map[string]string{}
	for _, direction := range []string{"scaleUp", "scaleDown"} {
		for field, text := range map[string]string{
			"":                            "The limits on scaling " + strings.ToLower(strings.TrimPrefix(direction, "scale")) + ".",
			".stabilizationWindowSeconds": "How long a change must have been recommended without a break, from 0 to 3600. The default is 0.",
			".policies":                   "Up to four limits on the change within a period. By default there are none.",
			".selectPolicy":               "Max applies the most generous policy, Min the least, and Disabled forbids any change. The default is Max.",
			".tolerance":                  "The share of the present count that a change must exceed. The default is 0.",
		} {
			texts[direction+field] = text
		}
	}
	return texts
}

type object = map[string]any

func rewrite() error {
	var crd struct {
		APIVersion string `json:"apiVersion"`
		Kind       string `json:"kind"`
		Metadata   object `json:"metadata"`
		Spec       object `json:"spec"`
	}
	text, err := os.ReadFile(path)
	if err = errors.Join(err, yaml.Unmarshal(text, &crd)); err != nil {
		return err
	}
	versions, _ := crd.Spec["versions"].([]any)
	for _, version := range versions {
		for field, description := range descriptions() {
			schema := child(child(version, "schema"), "openAPIV3Schema")
			for name := range strings.SplitSeq("spec.behavior."+field, ".") {
				schema = child(schema["properties"], name)
			}
			if schema == nil {
				return fmt.Errorf("%s has no spec.behavior.%s", path, field)
			}
			schema["description"] = description
		}
	}
	if text, err = yaml.Marshal(crd); err != nil {
		return err
	}
	return os.WriteFile(path, append([]byte("---\n"), text...), 0o644)
}

func child(parent any, name string) object {
	fields, _ := parent.(object)
	found, _ := fields[name].(object)
	return found
}
