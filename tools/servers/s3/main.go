// S3 serves a folder through the Versity S3 gateway, for tests. It checks
// signatures against AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. The gateway's
// own command would also compile its Azure, IAM and test packages.
package main

import (
	"errors"
	"flag"
	"log"
	"os"
	"path/filepath"

	"github.com/versity/versitygw/auth"
	"github.com/versity/versitygw/backend/meta"
	"github.com/versity/versitygw/backend/posix"
	"github.com/versity/versitygw/s3api"
	"github.com/versity/versitygw/s3api/middlewares"
)

func main() {
	listen := flag.String("listen", "127.0.0.1:9000", "`address` to serve on")
	dir := flag.String("dir", "", "`folder` whose files in buckets/BUCKET are the objects")
	writes := flag.Int("ration", -1, "`number` of tasks' writes to let through until POST /ration?writes=N gives another (-1: all)")
	flag.Parse()
	log.Fatal(serve(*listen, *dir, flag.Args(), newRation(*writes)))
}

func serve(listen, dir string, buckets []string, r *ration) error {
	if !filepath.IsAbs(dir) || len(buckets) == 0 {
		return errors.New("usage: s3 -listen ADDR -dir /FOLDER BUCKET")
	}
	objects, metadata := filepath.Join(dir, "buckets"), filepath.Join(dir, "metadata")
	err := os.MkdirAll(metadata, 0o700)
	for _, bucket := range buckets {
		err = errors.Join(err, os.MkdirAll(filepath.Join(objects, bucket), 0o700))
	}
	if err != nil {
		return err
	}
	// Not every file system has the extended attributes that it uses by default.
	sidecar, err := meta.NewSideCar(metadata)
	if err != nil {
		return err
	}
	backend, err := posix.New(objects, sidecar, posix.PosixOpts{SideCarDir: metadata})
	if err != nil {
		return err
	}
	root := middlewares.RootUserConfig{Access: os.Getenv("AWS_ACCESS_KEY_ID"), Secret: os.Getenv("AWS_SECRET_ACCESS_KEY")}
	users := auth.NewIAMServiceSingle(auth.Account{Access: root.Access, Secret: root.Secret, Role: auth.RoleAdmin})
	server, err := s3api.New(backend, root, "us-east-1", users, nil, nil, nil, nil,
		s3api.WithRoute("POST", "/ration", r.set), s3api.WithMiddleware("/", r.hold),
		s3api.WithQuiet(), s3api.WithKeepAlive(), s3api.WithHealth("/health"), s3api.WithConcurrencyLimiter(1000, 1000), s3api.WithMpMaxParts(10000))
	if err != nil {
		return err
	}
	return server.ServeMultiPort([]string{listen})
}
