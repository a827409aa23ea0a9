package s3

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/cluster/store"
)

// requestsAtOnce is for what takes a request for each object.
const requestsAtOnce = 16

// bulk is a store.Bulk. The store's keys have no character that Go CDK escapes.
type bulk struct {
	client         *s3.Client
	bucket, prefix string
}

func (b bulk) Delete(ctx context.Context, keys []string) error {
	objects := make([]types.ObjectIdentifier, len(keys))
	for i, key := range keys {
		objects[i].Key = new(b.prefix + key)
	}
	answer, err := b.client.DeleteObjects(ctx, &s3.DeleteObjectsInput{Bucket: &b.bucket, Delete: &types.Delete{Objects: objects, Quiet: new(true)}})
	if store.Status(err) != 0 {
		// Some servers lack this call, or want a checksum that the SDK no longer sends.
		return forEach(ctx, objects, func(ctx context.Context, o types.ObjectIdentifier) error {
			_, err := b.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &b.bucket, Key: o.Key})
			return err
		})
	} else if err != nil {
		return err
	}
	for _, failure := range answer.Errors {
		if code := aws.ToString(failure.Code); code != "NoSuchKey" {
			return fmt.Errorf("%s: %s: %s", aws.ToString(failure.Key), code, aws.ToString(failure.Message))
		}
	}
	return nil
}

func (b bulk) AbortUploads(ctx context.Context, prefix string) error {
	for pages := s3.NewListMultipartUploadsPaginator(b.client, &s3.ListMultipartUploadsInput{Bucket: &b.bucket, Prefix: new(b.prefix + prefix)}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err == nil {
			err = forEach(ctx, page.Uploads, b.abort)
		}
		if err != nil {
			return withoutRight(err)
		}
	}
	return nil
}

func (b bulk) abort(ctx context.Context, upload types.MultipartUpload) error {
	_, err := b.client.AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{Bucket: &b.bucket, Key: upload.Key, UploadId: upload.UploadId})
	if errors.As(err, new(*types.NoSuchUpload)) { // its writer was quicker
		return nil
	}
	return err
}

// withoutRight marks the errors that no further try would mend.
func withoutRight(err error) error {
	status := store.Status(err)
	if status/100 == 4 && status != http.StatusRequestTimeout && status != http.StatusTooManyRequests || status == http.StatusNotImplemented {
		return fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	}
	return err
}

func forEach[T any](ctx context.Context, all []T, do func(context.Context, T) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(requestsAtOnce)
	for _, one := range all {
		group.Go(func() error { return do(ctx, one) })
	}
	return group.Wait()
}
