package features_test

import (
	"testing"

	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/internal/beat/beattest"
)

// The digests in this file are those of the first release, and never change.

func TestAdaptiveHasTheSameBitsAsVersion1(t *testing.T) {
	beattest.CheckDigests(t, map[string]string{
		"a flat lead and a huge artefact": "1f75770fe411aadb",
		"a lead off":                      "48ca9cf61190bbc3",
		"gaps":                            "ba3bfa05723442b3",
		"mostly ventricular":              "706dacc7883e76d3",
		"one beat":                        "bd773f56c0a1d7d1",
		"one lead":                        "5900cb3ff24d7bcf",
		"one noisy lead":                  "5de093eaf1ef1cd2",
		"twelve leads, three bad":         "8f63286b727c7021",
		"twenty leads":                    "bd845b660e06db47",
		"two beats":                       "396da81f5dca9684",
		"two hours":                       "8172e92aea18bfeb",
		"two leads":                       "7e300637b39a9746",
	}, func(t *testing.T, r beattest.Record) []float32 {
		a := features.NewAdaptive(r.Recording(), r.Timeline)
		r.Cut(t, a.Add)
		return a.Vectors().Data
	})
}

func TestKiranyazHasTheSameBitsAsVersion1(t *testing.T) {
	beattest.CheckDigests(t, map[string]string{
		"a flat lead and a huge artefact": "c19e6adc692169b8",
		"a lead off":                      "222f36736124557a",
		"gaps":                            "977114fd55fac2ec",
		"mostly ventricular":              "9661da7f7773336e",
		"one beat":                        "4fea5e6a3ec5f547",
		"one lead":                        "678d54288d241a5b",
		"one noisy lead":                  "0a67f3a808cac809",
		"twelve leads, three bad":         "df1d1225eabb2d50",
		"twenty leads":                    "a94476609c2eebd7",
		"two beats":                       "23b4af9e920d2370",
		"two hours":                       "e1cb89e57e962fad",
		"two leads":                       "3a043365ba2abb03",
	}, func(t *testing.T, r beattest.Record) []float32 {
		k := features.NewKiranyaz(r.Timeline)
		r.Cut(t, k.Add)
		return k.Vectors().Data
	})
}
