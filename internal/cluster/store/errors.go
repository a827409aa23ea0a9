package store

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"

	"gocloud.dev/gcerrors"
)

// refusal is what the errors of the AWS SDK have.
type refusal interface {
	ErrorCode() string
	ErrorMessage() string
}

// Status returns the HTTP status with which a bucket refused a request, or 0.
func Status(err error) int {
	var answer interface{ HTTPStatusCode() int }
	if !errors.As(err, &answer) {
		return 0
	}
	return answer.HTTPStatusCode()
}

// IsMissing reports whether err says that an object does not exist.
func IsMissing(err error) bool { return gcerrors.Code(err) == gcerrors.NotFound }

// isForbidden goes by the status: S3 has many codes for it, such as that of an object in cold storage.
func isForbidden(err error) bool { return Status(err) == http.StatusForbidden }

// IsFull reports whether a write failed for lack of room. S3 has no code for
// that, and other servers each have their own.
func IsFull(err error) bool {
	var r refusal
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || Status(err) == http.StatusInsufficientStorage ||
		errors.As(err, &r) && slices.ContainsFunc([]string{"Quota", "Full", "NoSpace"}, func(word string) bool { return strings.Contains(r.ErrorCode(), word) })
}

// Brief returns the heart of an error of a disk or bucket, without keys, paths and request ids.
func Brief(err error) string {
	var code syscall.Errno
	var r refusal
	switch {
	case errors.As(err, &code):
		return code.Error()
	case errors.As(err, &r):
		return fmt.Sprintf("it answers %d, %s: %s", Status(err), r.ErrorCode(), r.ErrorMessage())
	}
	return err.Error()
}
