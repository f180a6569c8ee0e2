package cli

import "testing"

func TestEachChoiceOfObjectsHasOneLease(t *testing.T) {
	leases := map[string]bool{}
	for _, spellings := range [][2]string{
		{leaseName("", nil), "foresail"},
		{leaseName("shard==a", nil), leaseName("shard = a", nil)},
		{leaseName("", []string{"a"}), leaseName("", []string{"a", "a"})},
		{leaseName("", []string{"a", "b"}), leaseName("", []string{"b", "a"})},
		{leaseName("a", nil), leaseName(" a", nil)},
		{leaseName("a", []string{"b"}), leaseName(" a", []string{"b"})},
	} {
		if spellings[0] != spellings[1] || leases[spellings[0]] {
			t.Errorf("%v are not one lease of their own", spellings)
		}
		leases[spellings[0]] = true
	}
}
