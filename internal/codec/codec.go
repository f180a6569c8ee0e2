// Package codec is the one encoding of stored models and state: CBOR (RFC 8949). Every stored field has a cbor tag,
// so that renaming it in Go does not change the format.
package codec

import (
	"fmt"
	"reflect"

	"github.com/fxamacker/cbor/v2"
)

// maxElements is above the largest array that a model within the settings' bounds stores.
const maxElements = 1 << 24

// Marshal encodes value. Floats keep every bit.
func Marshal(value any) ([]byte, error) {
	if err := requireTags(reflect.TypeOf(value)); err != nil {
		return nil, err
	}
	mode, err := cbor.EncOptions{Sort: cbor.SortCanonical, Time: cbor.TimeRFC3339Nano}.EncMode()
	if err != nil {
		return nil, err
	}
	return mode.Marshal(value)
}

func requireTags(t reflect.Type) error {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return requireTags(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !field.IsExported() {
				continue
			}
			if field.Tag.Get("cbor") == "" {
				return fmt.Errorf("the stored field %s.%s has no cbor tag", t, field.Name)
			}
			if err := requireTags(field.Type); err != nil {
				return err
			}
		}
	}
	return nil
}

// Unmarshal decodes data into the value that target points to.
func Unmarshal(data []byte, target any) error {
	mode, err := cbor.DecOptions{MaxArrayElements: maxElements}.DecMode()
	if err != nil {
		return err
	}
	return mode.Unmarshal(data, target)
}
