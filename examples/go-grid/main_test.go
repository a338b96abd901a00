package main

import (
	"testing"

	"github.com/gidx-pipe/gidx/plugins/conformance"
)

func TestConformance(t *testing.T) { conformance.Test(t, served) }
