package security

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
)

// CheckStores refuses s3:// URLs that would be reached in plain text off
// loopback. It passes over other addresses, and leaves malformed ones to
// package store.
func CheckStores(allowPlain bool, addresses ...string) error {
	for _, address := range addresses {
		u, err := url.Parse(address)
		if allowPlain || err != nil || u.Scheme != "s3" {
			continue
		}
		settings := u.Query()
		noTLS, _ := strconv.ParseBool(settings.Get("disable_https"))
		// In the order in which the AWS SDK looks. Without any, it is Amazon's.
		endpoint, err := url.Parse(cmp.Or(settings.Get("endpoint"), os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL")))
		if err == nil && (noTLS || endpoint.Scheme == "http") && offLoopback(net.JoinHostPort(endpoint.Hostname(), endpoint.Port())) {
			return fmt.Errorf("bucket %s would be reached in plain text off loopback, and it holds patient records: use an https:// endpoint; or, on a network that you trust, --insecure", u.Host)
		}
	}
	return nil
}
