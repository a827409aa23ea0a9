package client

import (
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A Pattern matches the names of records as a shell matches paths: * ? and
// [...] stay within one part of a name, and the part ** stands for any number
// of folders. A pattern that matches a folder matches all below it, and one
// that ends in a slash matches only so. A part also matches its own text, so a
// name with brackets can be given as it is.
type Pattern struct {
	text  string
	parts []patternPart
}

type patternPart struct{ text, glob string }

const anyFolders = "**"

// globToken matches an escape or a class, so that what is inside one starts no other.
var globToken = regexp.MustCompile(`\\.|\[(\\.|[^\]\\])*\]`)

// ParsePattern returns an error for the user if text is malformed.
func ParsePattern(text string) (Pattern, error) {
	if text == "" {
		return Pattern{}, errors.New("the pattern is empty: give a record's name, a folder, or a pattern such as 'ward/2*'")
	}
	p, clean := Pattern{text: text}, path.Clean(text)
	if clean == "." {
		clean = "*"
	} else if strings.HasSuffix(text, "/") {
		clean += "/*"
	}
	for part := range strings.SplitSeq(clean, "/") {
		// A shell negates a class with !, and package path with ^.
		glob := globToken.ReplaceAllStringFunc(part, func(token string) string {
			if class, negated := strings.CutPrefix(token, "[!"); negated {
				return "[^" + class
			}
			return token
		})
		if _, err := path.Match(glob, ""); err != nil {
			return Pattern{}, fmt.Errorf(`the pattern '%s' is malformed: a class is written as [abc], [a-z] or [!a-z], and a bracket in a name as \[`, text)
		}
		p.parts = append(p.parts, patternPart{part, glob})
	}
	return p, nil
}

// Match reports whether the pattern chooses the record of that name.
func (p Pattern) Match(record string) bool { return matchParts(p.parts, strings.Split(record, "/")) }

func matchParts(parts []patternPart, name []string) bool {
	if len(parts) == 0 || len(name) == 0 {
		return len(parts) == 0
	}
	if parts[0].text == anyFolders {
		return matchParts(parts[1:], name) || matchParts(parts, name[1:])
	}
	matched, _ := path.Match(parts[0].glob, name[0]) // ParsePattern has checked it
	return (matched || parts[0].text == name[0]) && matchParts(parts[1:], name[1:])
}

// A Choice holds the numbers of some of a job's records. A nil one stands for all.
type Choice map[uint32]bool

func (c Choice) has(r *pb.Record) bool { return c == nil || c[r.Index] }

// Choose returns the job's records that any of the patterns matches, or all if
// there is no pattern. A pattern that matches no record is an error.
func (c *Conn) Choose(ctx context.Context, id string, patterns []Pattern) (Choice, error) {
	if len(patterns) == 0 {
		return nil, nil
	}
	chosen, used, example := Choice{}, make([]bool, len(patterns)), ""
	_, err := c.eachRecord(ctx, id, func(r *pb.Record) {
		example = r.Name
		for i, p := range patterns {
			if p.Match(r.Name) {
				chosen[r.Index], used[i] = true, true
			}
		}
	})
	if i := slices.Index(used, false); err == nil && i >= 0 {
		return nil, fmt.Errorf("no record of job %s matches --records '%s': a pattern starts at the beginning of a name such as '%s', and * stops at a slash while **/ stands for any folders; 'keybeat status --all' lists the names",
			id, patterns[i].text, example)
	}
	return chosen, err
}
