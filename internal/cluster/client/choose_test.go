package client

import (
	"slices"
	"strings"
	"testing"
)

func TestPatternsMatchAsAShellDoes(t *testing.T) {
	names := strings.Fields("100 208 a,b x[1] y[ [!a] ward ward2/208 ward3/100 ward3/night/208")
	for text, want := range map[string]string{
		"208":          "208",
		"20":           "",
		"2*":           "208",
		"*8":           "208",
		"?0?":          "100 208",
		"*/208":        "ward2/208",
		"**/208":       "208 ward2/208 ward3/night/208",
		"ward3/**/100": "ward3/100",
		"ward3":        "ward3/100 ward3/night/208",
		"./ward3/":     "ward3/100 ward3/night/208",
		"ward3/**":     "ward3/100 ward3/night/208",
		"ward*":        "ward ward2/208 ward3/100 ward3/night/208",
		"ward*/":       "ward2/208 ward3/100 ward3/night/208",
		"ward[!3]":     "ward2/208",
		"ward[^3]":     "ward2/208",
		"[1-2]0[08]":   "100 208",
		"a,b":          "a,b",
		"x[1]":         "x[1]",
		`x\[*`:         "x[1]",
		`y\[`:          "y[",
		`\[!a*`:        "[!a]",
		"/208":         "",
		".":            strings.Join(names, " "),
	} {
		p, err := ParsePattern(text)
		got := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !p.Match(name) })
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s matches %q, want %q (%v)", text, got, want, err)
		}
	}
}

func TestMalformedPatternsAreRefused(t *testing.T) {
	for _, text := range []string{"", "[", "ward/a*[1", "[]", "[!]", `a\`, "[a/b]"} {
		if _, err := ParsePattern(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
