// Package fetch downloads a PhysioNet database, checking every file against
// the database's SHA-256 list and resuming where an earlier try stopped.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// PhysioNet is where the open databases are published.
const PhysioNet = "https://physionet.org/files"

const (
	listName     = "SHA256SUMS.txt"
	maxListBytes = 256 << 20
	parallel     = 4
)

// A Config says what to download, and where to.
type Config struct {
	// BaseURL holds a folder for each database, and in it one for each version.
	BaseURL string
	// Database is a name such as "mitdb", which means version 1.0.0, or a name
	// and a version such as "ptb-xl/1.0.3".
	Database string
	Dir      string
	// Progress is told of each file that is in place, by one goroutine at a time.
	Progress func(name string, done, total int)
	// Pause is the wait before a second try, and Patience the longest that the
	// server may stay silent. They default to a second and a minute.
	Pause, Patience time.Duration
}

var databaseName = regexp.MustCompile(`^\w[\w.-]*(/\d[\w.-]*)?$`)

// Check reports what is wrong with the URL or the database's name.
func (c Config) Check() error {
	if u, err := url.Parse(c.BaseURL); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" {
		return errors.New("the base URL must start with https:// or http://")
	}
	if !databaseName.MatchString(c.Database) {
		return fmt.Errorf("%q does not name a database: use a name such as mitdb, or NAME/VERSION", c.Database)
	}
	return nil
}

// A Summary counts the files of a database.
type Summary struct {
	Downloaded, Present int
	// Replaced lists those that were there with other content, which is kept as NAME.bak.
	Replaced []string
}

// Database brings the files of a database into c.Dir. A file appears under its
// name only once its checksum is right. One that fails does not stop the others.
func Database(ctx context.Context, c Config) (Summary, error) {
	if err := c.Check(); err != nil {
		return Summary{}, err
	}
	name, version, _ := strings.Cut(c.Database, "/")
	base, _ := url.Parse(c.BaseURL)
	d := downloader{base: base.JoinPath(name, cmp.Or(version, "1.0.0")), pause: cmp.Or(c.Pause, time.Second), patience: cmp.Or(c.Patience, time.Minute)}
	files, err := d.list(ctx)
	if err != nil {
		return Summary{}, err
	}
	// These excerpts repeat some of the 48 records, which would then count twice.
	files = slices.DeleteFunc(files, func(f file) bool { return name == "mitdb" && strings.HasPrefix(f.name, "x_mitdb/") })
	if err := os.MkdirAll(c.Dir, 0o777); err != nil {
		return Summary{}, fmt.Errorf("%w; name a folder that you can write to", err)
	}
	// A Root keeps every name inside the folder, even through a link.
	if d.root, err = os.OpenRoot(c.Dir); err != nil {
		return Summary{}, err
	}
	defer d.root.Close()
	return d.all(ctx, files, c.Progress)
}

func (d *downloader) all(ctx context.Context, files []file, progress func(string, int, int)) (Summary, error) {
	const mostFailures = 10 // by then it is the server or the disk
	var (
		mu       sync.Mutex
		summary  Summary
		failures []error
	)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	for _, f := range files {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			outcome, err := d.place(running, f)
			mu.Lock()
			defer mu.Unlock()
			switch {
			case err != nil && running.Err() != nil:
				return err
			case err != nil:
				if failures = append(failures, fmt.Errorf("%s: %w", f.name, err)); len(failures) == mostFailures {
					return err
				}
				return nil
			case outcome == present:
				summary.Present++
			case outcome == replaced:
				summary.Replaced = append(summary.Replaced, f.name)
				fallthrough
			default:
				summary.Downloaded++
			}
			if progress != nil {
				progress(f.name, summary.Present+summary.Downloaded, len(files))
			}
			return nil
		})
	}
	_ = group.Wait() // its error is among the failures, or is that of ctx
	if missing := len(files) - summary.Present - summary.Downloaded; missing > 0 {
		return summary, fmt.Errorf("%d of %d files are not in place; run the command again to resume:\n%w", missing, len(files), errors.Join(append(failures, ctx.Err())...))
	}
	return summary, nil
}

// A file is a line of the list.
type file struct{ name, sum string }

func (d *downloader) list(ctx context.Context) ([]file, error) {
	var text []byte
	err := d.retry(ctx, func() error {
		return d.get(ctx, listName, 0, func(body io.Reader, _ bool) (err error) {
			text, err = io.ReadAll(io.LimitReader(body, maxListBytes))
			return err
		})
	})
	var files []file
	if err == nil {
		files, err = parseList(string(text))
	} else if errors.As(err, new(refusal)) {
		err = fmt.Errorf("%w; check the database's name and version, and that it is open to all", err)
	} else if ctx.Err() == nil {
		err = fmt.Errorf("%w; check the network and any proxy (HTTPS_PROXY), or name a mirror with --base-url", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.base.JoinPath(listName).Redacted(), err)
	}
	return files, nil
}

var listLine = regexp.MustCompile(`^([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(.+)$`)

// parseList refuses the whole list for one bad line: a list that reaches out
// of its folder is not to be trusted in anything.
func parseList(text string) ([]file, error) {
	var files []file
	sums := map[string]string{}
	for i, line := range strings.Split(strings.TrimPrefix(text, "\ufeff"), "\n") {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		m := listLine.FindStringSubmatch(line)
		if m == nil {
			return nil, fmt.Errorf("line %d is not a checksum and a file name; check the base URL", i+1)
		}
		f := file{name: m[2], sum: strings.ToLower(m[1])}
		if _, err := filepath.Localize(f.name); err != nil || f.name == "." || strings.ContainsFunc(f.name, func(r rune) bool { return r < ' ' || r == '\\' }) {
			return nil, fmt.Errorf("line %d names %q, which is not a file inside the database; nothing was downloaded", i+1, f.name)
		}
		if sum, again := sums[f.name]; again && sum != f.sum {
			return nil, fmt.Errorf("line %d gives %s a second checksum; nothing was downloaded", i+1, f.name)
		} else if !again && f.name != listName {
			sums[f.name], files = f.sum, append(files, f)
		}
	}
	if len(files) == 0 {
		return nil, errors.New("the list is empty; check the base URL")
	}
	return files, nil
}
