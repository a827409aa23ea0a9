package store

import (
	"errors"
	"net/url"
	"path"
	"strings"
)

// ErrNotAllowed marks a URL that lies below none of the roots.
var ErrNotAllowed = errors.New("not below a root that the coordinator allows; see its --allow-root")

// Roots are the places from which submitters may have archives read.
type Roots []*url.URL

// ParseRoots takes URLs as Open does.
func ParseRoots(addresses []string) (Roots, error) {
	roots := make(Roots, len(addresses))
	for i, address := range addresses {
		var err error
		if roots[i], err = parse(address); err != nil {
			return nil, err
		}
	}
	return roots, nil
}

// below returns the root of a URL and its path from there. The endpoint and
// other settings are always the root's, never the submitter's.
func (roots Roots) below(address string) (*url.URL, string, error) {
	u, err := parse(address)
	if err != nil {
		return nil, "", err
	}
	if u.RawQuery != "" || u.Fragment != "" {
		return nil, "", errors.New("leave out what follows '?' or '#': the coordinator's --allow-root gives the settings")
	}
	folder := func(u *url.URL) string { return strings.TrimSuffix(path.Clean("/"+u.Path), "/") + "/" }
	for _, root := range roots {
		rest, ok := strings.CutPrefix(folder(u), folder(root))
		if ok && u.Scheme == root.Scheme && (u.Host == root.Host || u.Scheme == "file") {
			return root, path.Clean(rest), nil
		}
	}
	return nil, "", ErrNotAllowed
}
