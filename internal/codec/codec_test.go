package codec

import (
	"fmt"
	"strings"
	"testing"
)

func TestAFieldWithoutATagIsNotStored(t *testing.T) {
	type inner struct{ Loose int }
	type outer struct {
		Items []*inner `cbor:"items"`
	}
	if _, err := Marshal(outer{}); !strings.Contains(fmt.Sprint(err), "inner.Loose has no cbor tag") {
		t.Errorf("got %v", err)
	}
}
