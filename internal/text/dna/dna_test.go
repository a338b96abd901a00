package dna

import "testing"

func TestOpposite(t *testing.T) {
	for pattern, want := range map[string]string{
		"": "", "A": "T", "GAATTC": "GAATTC", "aCg-N": "N-cGt", "RYKMBDHVSW": "WSBDHVKMRY", "AaUG": "CAuU", "AUT": "AAT",
	} {
		if got := string(Opposite([]byte(pattern))); got != want {
			t.Errorf("opposite of %q is %q, want %q", pattern, got, want)
		}
	}
}

func TestStray(t *testing.T) {
	for s, want := range map[string]int{"ACGTnsw-": -1, "ACEG": 2, "\x00": 0} {
		if got := Stray([]byte(s)); got != want {
			t.Errorf("%q: got %d, want %d", s, got, want)
		}
	}
}

func TestOligosAsSuppliersWriteThem(t *testing.T) {
	for want, spellings := range map[string][]string{
		"GATTACAGCC": {
			"gauuacagcc", "5'-GAT TAC AGC C-3'", "5′–GATTACAGCC–3′", "3'-CCGACATTAG-5'", "/56-FAM/GATTA/ZEN/CAGCC/3IABkFQ/", "FAM-GATTACAGCC-BHQ1",
			"[6FAM]GATTACAGCC[BHQ1]", "G*A*TTA+CAGCC", "5'-6-FAM-GAT TAC-ZEN-AGC C-MGB-NFQ-3'", "VIC-GATTACAGCC-TAMRA", "FAM GATTACAGCC BHQ1",
			"GAT/ideoxyU/A/iMe-dC/AGC/3ddC/", "rGrArUrUrACAGCC", "mGmATTACAGCC/3InvdT/", "GAT[BHQ1dT]AC[+A]{G}CC", "GATT--ACAGCC",
		},
		"GAYTNC": {"GA(T/C)TIC", "GA[CT]T[I]C", "GAYT/ideoxyI/C", "GAYT(N1:25252525)C", "gaytnc"},
		"":       {"hello", "GATTXACA", "GAT.ACA", "GATTrACA", "GAT(TACAG)CC", "FAM-BHQ1", "--", "ACGT-QUENCHER9X"},
	} {
		for _, text := range spellings {
			if got, err := Oligo([]byte(text), false); (err != nil) != (want == "") || err == nil && string(got) != want {
				t.Errorf("%s: got %q, %v; want %q", text, got, err, want)
			}
		}
	}
}
