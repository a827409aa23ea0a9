package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"
	"time"
)

type downloader struct {
	base            *url.URL
	root            *os.Root
	pause, patience time.Duration
}

type outcome int

const (
	downloaded outcome = iota
	present
	replaced
)

// A refusal is an answer that asking again will not change.
type refusal struct{ error }

var errChecksum = errors.New("the download does not match its SHA-256 checksum and was discarded")

// place makes sure that a file is there with the right content.
func (d *downloader) place(ctx context.Context, f file) (outcome, error) {
	sum, err := d.sum(f.name)
	if sum == f.sum {
		return present, nil
	} else if err != nil && !errors.Is(err, os.ErrNotExist) {
		return 0, err
	}
	if err := d.root.MkdirAll(path.Dir(f.name), 0o777); err != nil {
		return 0, err
	}
	part := f.name + ".part"
	if err := d.retry(ctx, func() error { return d.complete(ctx, f, part) }); err != nil {
		return 0, err
	}
	if sum == "" {
		return downloaded, d.root.Rename(part, f.name)
	}
	// What differs may be somebody's corrected annotations.
	if err := d.root.Rename(f.name, f.name+".bak"); err != nil {
		return 0, err
	}
	return replaced, d.root.Rename(part, f.name)
}

// complete downloads what the partial file lacks, and checks the whole.
func (d *downloader) complete(ctx context.Context, f file, part string) error {
	var have int64
	if info, err := d.root.Stat(part); err == nil {
		have = info.Size()
	}
	err := d.get(ctx, f.name, have, func(body io.Reader, resumed bool) error {
		mode := os.O_TRUNC
		if resumed {
			mode = os.O_APPEND
		}
		out, err := d.root.OpenFile(part, os.O_WRONLY|os.O_CREATE|mode, 0o666)
		if err != nil {
			return err
		}
		_, err = io.Copy(out, body)
		return errors.Join(err, out.Close())
	})
	if err != nil {
		return err
	}
	if sum, err := d.sum(part); err != nil || sum == f.sum {
		return err
	}
	return errors.Join(errChecksum, d.root.Remove(part))
}

func (d *downloader) sum(name string) (string, error) {
	f, err := d.root.Open(name)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return "", err
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}

func (d *downloader) retry(ctx context.Context, try func() error) error {
	const tries = 4
	for n := 1; ; n++ {
		err := try()
		if err == nil || n == tries || errors.As(err, new(refusal)) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(d.pause << (n - 1)):
		}
	}
}

// get asks for a file from an offset on. It hands use the body, and whether
// that starts at the offset and not at 0.
func (d *downloader) get(ctx context.Context, name string, offset int64, use func(body io.Reader, resumed bool) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(d.patience, func() { cancel(fmt.Errorf("the server sent nothing for %v", d.patience)) })
	defer silence.Stop()

	address := *d.base
	address.Path, address.RawPath = path.Join("/", address.Path, name), ""
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return refusal{err}
	}
	// Offsets and checksums are those of the file as it is stored.
	request.Header.Set("Accept-Encoding", "identity")
	if offset > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
	}
	response, err := http.DefaultClient.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	body := lively{response.Body, func() { silence.Reset(d.patience) }}
	switch code := response.StatusCode; {
	case code == http.StatusOK:
		return use(body, false)
	case code == http.StatusPartialContent:
		return use(body, !strings.HasPrefix(response.Header.Get("Content-Range"), "bytes 0-"))
	case code == http.StatusRequestedRangeNotSatisfiable && offset > 0:
		return nil // nothing is lacking, or the checksum will tell
	case code >= 500 || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout:
		return fmt.Errorf("the server answers %s", response.Status)
	}
	return refusal{fmt.Errorf("the server answers %s", response.Status)}
}

// lively calls alive after each read.
type lively struct {
	io.Reader
	alive func()
}

func (l lively) Read(p []byte) (int, error) {
	defer l.alive()
	return l.Reader.Read(p)
}
