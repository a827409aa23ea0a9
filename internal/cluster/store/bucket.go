package store

import (
	"context"
	"errors"
	"io"
	"net/url"
	"strings"

	"gocloud.dev/blob"
)

// Bulk is what a bucket can do beyond Go CDK's interface.
type Bulk interface {
	// Delete removes up to MaxDelete objects in one request, whether or not they exist.
	Delete(ctx context.Context, keys []string) error
	// AbortUploads removes the pieces of the unfinished objects whose keys start so.
	// Its error matches errors.ErrUnsupported if the server or its rights rule that out.
	AbortUploads(ctx context.Context, prefix string) error
}

// MaxDelete is the most keys that S3 takes in a request.
const MaxDelete = 1000

// OpenS3 opens the bucket of a URL. The keys of Bulk lie below the prefix that
// it is given. Only the init of package s3 sets it.
var OpenS3 = func(_ context.Context, _ *url.URL, _ string) (*blob.Bucket, Bulk, error) {
	return nil, nil, errors.New("this program cannot open s3:// URLs")
}

// openBucket takes the URL's path as a prefix, which Go CDK would ignore.
func openBucket(ctx context.Context, u *url.URL) (*blob.Bucket, Bulk, error) {
	prefix := strings.TrimPrefix(strings.Trim(u.Path, "/")+"/", "/")
	bucket, bulk, err := OpenS3(ctx, u, prefix)
	if err == nil && prefix != "" {
		bucket = blob.PrefixedBucket(bucket, prefix)
	}
	return bucket, bulk, err
}

func list(ctx context.Context, bucket *blob.Bucket, options blob.ListOptions, visit func(*blob.ListObject)) error {
	for objects := bucket.List(&options); ; {
		o, err := objects.Next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(o)
	}
}
