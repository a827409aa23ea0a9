// Package s3 adds s3:// to package store in a program that imports it. The AWS
// SDK is large, and the keybeat command has no use for it.
package s3

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"time"

	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/middleware"
	"gocloud.dev/blob"
	"gocloud.dev/blob/s3blob"

	"github.com/keybeat/keybeat/internal/cluster/store"
)

const (
	// idleConnections covers the requests that a coordinator makes at once. The
	// SDK keeps 10, and would shake hands again for each of the others.
	idleConnections = 128
	// How long a write, and the abort of one, go on once they are cancelled.
	writeGrace, abortGrace = 2 * time.Second, 10 * time.Second
)

func init() { store.OpenS3 = open }

// open lets Go CDK read the URL's settings, and then adds to them.
func open(ctx context.Context, u *url.URL, prefix string) (*blob.Bucket, store.Bulk, error) {
	var opener s3blob.URLOpener
	plain, err := opener.OpenBucketURL(ctx, u)
	if err != nil {
		return nil, nil, err
	}
	defer plain.Close()
	var client *s3.Client
	if !plain.As(&client) {
		return nil, nil, errors.New("the bucket has no S3 client")
	}
	client = s3.New(client.Options(), tune)
	bucket, err := s3blob.OpenBucket(ctx, client, u.Host, &opener.Options)
	return bucket, bulk{client, u.Host, prefix}, err
}

func tune(o *s3.Options) {
	// No range of an object has a checksum, and for each such read the SDK would
	// put a line of its own in the log. It still checks the checksums that it gets.
	o.DisableLogOutputChecksumValidationSkipped = true
	if client, ok := o.HTTPClient.(*awshttp.BuildableClient); ok {
		o.HTTPClient = client.WithTransportOptions(func(t *http.Transport) { t.MaxIdleConns, t.MaxIdleConnsPerHost = idleConnections, idleConnections })
	}
	o.APIOptions = append(o.APIOptions, func(stack *middleware.Stack) error {
		return stack.Initialize.Add(middleware.InitializeMiddlewareFunc("FinishWrites", finishWrites), middleware.Before)
	})
}

// finishWrites sees to it that a cancelled write leaves nothing. The SDK aborts
// an upload with the context that has just ended. And a request that is cut off
// may still take effect, after the abort or the delete that was meant to undo it.
func finishWrites(ctx context.Context, in middleware.InitializeInput, next middleware.InitializeHandler) (middleware.InitializeOutput, middleware.Metadata, error) {
	var grace time.Duration
	switch in.Parameters.(type) {
	case *s3.AbortMultipartUploadInput:
		grace = abortGrace
	case *s3.PutObjectInput, *s3.CreateMultipartUploadInput, *s3.UploadPartInput, *s3.CompleteMultipartUploadInput:
		if ctx.Err() == nil {
			grace = writeGrace
		}
	}
	if grace == 0 {
		return next.HandleInitialize(ctx, in)
	}
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	return next.HandleInitialize(longer, in)
}
