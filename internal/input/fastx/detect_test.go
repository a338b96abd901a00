package fastx

import (
	"strings"
	"testing"
)

func TestDetect(t *testing.T) {
	const doubt, protein = "doubt", "MKVLAAGIVGLLLAQPSFEEWRHDYTCN"
	long := strings.Repeat("ACGT", 20000)
	for want, texts := range map[string][]string{
		Other: {"", "\n\n", "ACGT\n>a\nACGT\n", "# title\ntext\n", "#!/bin/sh\n", ";only a comment"},
		FASTA: {
			">a\nACGT\n", ">a\nA", ">a\nacgt\n", ">a\n" + long, "\n\r\n; note\n# note\n>a\rACGT \r", "> a\nACGT\n",
			">a human gene\nacgtacgt\n", ">sp|P1|X a protein\n" + protein + "*\n", ">p\nSIINFEKL\n", ">a\nAC--GT\n>b\n----..\n",
			">empty\n>b\nACGT\n", ">a\nACGTRYKM\n", ">a\n------\n", ">a\nACGT___NNAC\n", ">my protein\n" + strings.ToLower(protein) + "\n",
			">a\n" + long[:300] + "\nthe parser reports this line\n",
		},
		FASTQ: {
			"@r\nACGT\n+\nIIII\n", "@r\nA\n+\nI", "@r x\nAC\nGT\n+r x\n@I\nII\n", "@r\n" + long, "@r\nMKV\n+\nIII\n",
			"@r\n\n+\n\n@s\nACGT\n+\nIIII\n", "@r\n\n+\n\n", "@r\nACGT\n+\nII", "# note\r\n@r\r\nacgt\r\n+\r\n####\r\n", "@r\nAC\n+\n##\n@s\nACGT\n+\nIIII\n",
		},
		Lookalike: {
			"> On Monday you wrote:\n> lunch?\n\nSure, at noon.\n", "> are you there\n\nyes\n", "> quote\n> more\n", ">> a\n> b\nOK\nThanks\n",
			">>> import os\n>>> os.name\n'posix'\n", ">From the start\nof a mail, it said.\n", "> pet?\n\ncat\n", "> npm test\n\nPASS\n",
			"> title\n--------------------------------\n", ">2024-01-01 start\n>2024-01-02 stop\n",
			"> which word\n\nInternationalization\n", ">12:00 started\n12:01 worker 3 is up\n",
			"@echo off\nset A=1\n", "@import 'a.css';\n", "@alice\n@bob\n", "@@ -1 +1 @@\nfoo\n+bar\nbaz\n", "@HD\tVN:1.6\n@SQ\tSN:a\nr\t0\ta\n",
			"@2024-01-01 start\nready\n", "@bob thanks\n+1\n", "@Override\npublic\n",
		},
		doubt: {
			">a\n", ">hello\nworld\n", ">step1\nPASS\n", ">12:00 job 1\nFINISHED\n", ">are you sure\nYES\n", ">a\nACGT\nnot a sequence, this\n", ">a\n1 acgtacgtac gtacgtacgt\n",
			">a\n" + protein + "\n12\n", ">a\nMKVLAAGIVG LLLAQPSFEE WRHD\n", ">a\nACGT>b\nACGT\n", ">a\nACGT1\n", ">a\nAC GT\n",
			"@r\nACGT\n", "@r\nMKV\n+\nIIIII\n", "@r\nAC1GT\n+\nIIIII\n",
		},
	} {
		for _, text := range texts {
			got, err := Detect([]byte(text), "file")
			if err != nil {
				got = doubt
			}
			if got != want {
				t.Errorf("%.60q: got %q (%v), want %q", text, got, err, want)
			}
		}
	}
}

func TestNameSettlesADoubt(t *testing.T) {
	for name, want := range map[string]string{"a.fa": FASTA, "dir/A.FASTA.gz": FASTA, "a.fq": Other, "fa": Other} {
		if got, _ := Detect([]byte(">hello\nworld\n"), name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
