package checkpoint

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/codec"
)

const (
	// MaxBytes keeps the stored object, in base64, under 900 KB.
	MaxBytes = 660_000
	// maxInflatedBytes is twice what the longest histories and MaxBytes of models come to.
	maxInflatedBytes = 12 << 20
)

// Errors of Pack and Unpack.
var (
	ErrTooLarge    = errors.New("the state does not fit into a checkpoint")
	ErrNewerFormat = errors.New("the checkpoint was written in a newer format")
)

// Checksum returns the SHA-256 of data, in hexadecimal.
func Checksum(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// Pack returns the state as it is stored.
func Pack(state State, now time.Time) (v1alpha1.ForecastCheckpointSpec, error) {
	plain, err := codec.Marshal(state)
	if err != nil {
		return v1alpha1.ForecastCheckpointSpec{}, err
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(plain)
	if err = errors.Join(err, packer.Close()); err != nil {
		return v1alpha1.ForecastCheckpointSpec{}, err
	}
	if packed.Len() > MaxBytes {
		return v1alpha1.ForecastCheckpointSpec{}, ErrTooLarge
	}
	return v1alpha1.ForecastCheckpointSpec{
		FormatVersion: FormatVersion,
		SavedAt:       metav1.NewTime(now),
		Checksum:      Checksum(packed.Bytes()),
		Data:          packed.Bytes(),
	}, nil
}

// Unpack reads a checkpoint of this format or an older one.
func Unpack(stored v1alpha1.ForecastCheckpointSpec) (State, error) {
	if stored.FormatVersion > FormatVersion {
		return State{}, fmt.Errorf("%w, %d; this operator reads up to %d", ErrNewerFormat, stored.FormatVersion, FormatVersion)
	}
	if Checksum(stored.Data) != stored.Checksum {
		return State{}, errors.New("the checksum does not match the data")
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(stored.Data))
	if err != nil {
		return State{}, err
	}
	plain, err := io.ReadAll(io.LimitReader(unpacker, maxInflatedBytes))
	if err != nil {
		return State{}, err
	}
	var state State
	err = codec.Unmarshal(plain, &state)
	return state, err
}
