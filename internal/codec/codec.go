// Package codec is the one encoding of stored models and state: CBOR (RFC 8949), keyed by Go field names.
// Renaming a stored field therefore changes the checkpoint format.
package codec

import "github.com/fxamacker/cbor/v2"

// maxElements is above the largest array that a model within the settings' bounds stores.
const maxElements = 1 << 24

// Marshal encodes value. Floats keep every bit.
func Marshal(value any) ([]byte, error) {
	mode, err := cbor.EncOptions{Sort: cbor.SortCanonical, Time: cbor.TimeRFC3339Nano}.EncMode()
	if err != nil {
		return nil, err
	}
	return mode.Marshal(value)
}

// Unmarshal decodes data into the value that target points to.
func Unmarshal(data []byte, target any) error {
	mode, err := cbor.DecOptions{MaxArrayElements: maxElements}.DecMode()
	if err != nil {
		return err
	}
	return mode.Unmarshal(data, target)
}
