package patterns

import (
	"fmt"
	"strings"
	"testing"
)

func TestNamesMakeAssays(t *testing.T) {
	for ids, want := range map[string]string{
		"x_1_LEFT x_1_RIGHT x_1_LEFT_alt2 x_2_LEFT_0 x_2_RIGHT_1 x_2_PROBE_1": "x_1:2,1,0 x_2:1,1,1 ",
		"2019-nCoV_N1-F 2019-nCoV_N1-R 2019-nCoV_N1-P":                        "2019-nCoV_N1:1,1,1 ",
		"E_Sarbeco_F1 E_Sarbeco_R2 E_Sarbeco_P1":                              "E_Sarbeco:1,1,1 ",
		"gyrA_F1 gyrA_R1 gyrA_F2 gyrA_R2":                                     "gyrA_1:1,1,0 gyrA_2:1,1,0 ",
		"27F 27R forward reverse":                                             "27:1,1,0 assay:1,1,0 ",
		"a_LEFT a_RIGHT b_RIGHT":                                              `"b_RIGHT" has no partner`,
		"a_F a_R third":                                                       `the name "third"`,
	} {
		var oligos []Pattern
		for id := range strings.FieldsSeq(ids) {
			oligos = append(oligos, Pattern{id, []byte("ACGT")})
		}
		names, assays, err := Assays(oligos)
		got := ""
		for i, a := range assays {
			got += fmt.Sprintf("%s:%d,%d,%d ", names[i], len(a.Forward), len(a.Reverse), len(a.Probes))
		}
		if err == nil && got != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %q and %v, want %q", ids, got, err, want)
		}
	}
}

func TestAssaysOfAwkwardTables(t *testing.T) {
	names, _, err := Assays([]Pattern{{"two\nlines_LEFT", []byte("ACGT")}, {"two\nlines_RIGHT", []byte("ACGT")}})
	if err != nil || len(names) != 1 || names[0] != "two\nlines" {
		t.Errorf("a name of two lines gives %q and %v", names, err)
	}
	if _, _, err := Assays([]Pattern{{"1", []byte("name,forward")}}); err == nil || !strings.Contains(err.Error(), `"name,forward"`) {
		t.Errorf("a header alone gives %v", err)
	}
}
