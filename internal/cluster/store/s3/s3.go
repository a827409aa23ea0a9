// Package s3 adds s3:// to package store in a program that imports it. The AWS
// SDK is large, and the keybeat command has no use for it.
package s3

import (
	"github.com/aws/aws-sdk-go-v2/service/s3"
	_ "gocloud.dev/blob/s3blob" // registers the scheme

	"github.com/keybeat/keybeat/internal/cluster/store"
)

// No range of an object has a checksum, and for each such read the SDK would
// put a line of its own in the log. It still checks the checksums that it gets.
func init() {
	store.ReadOptions.BeforeRead = func(as func(any) bool) error {
		var options *[]func(*s3.Options)
		if as(&options) {
			*options = append(*options, func(o *s3.Options) { o.DisableLogOutputChecksumValidationSkipped = true })
		}
		return nil
	}
}
