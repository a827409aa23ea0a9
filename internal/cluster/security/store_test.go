package security

import "testing"

func TestABucketOffLoopbackNeedsTLS(t *testing.T) {
	for _, test := range []struct {
		address, variable string // never dialled
		allowPlain, ok    bool
	}{
		{"folder", "http://s3.invalid", false, true},
		{"s3://b", "", false, true},
		{"s3://b?endpoint=https://s3.invalid", "http://s3.invalid", false, true},
		{"s3://b?endpoint=http://127.0.0.1:1", "", false, true},
		{"s3://b?endpoint=http://localhost", "", false, true},
		{"s3://b?endpoint=http://s3.invalid:1", "", true, true},
		{"s3://b?endpoint=HTTP://s3.invalid:1", "", false, false},
		{"s3://b?disable_https=true", "", false, false},
		{"s3://b", "http://s3.invalid", false, false},
	} {
		t.Setenv("AWS_ENDPOINT_URL_S3", "")
		t.Setenv("AWS_ENDPOINT_URL", test.variable)
		if err := CheckStores(test.allowPlain, "file:///first", test.address); (err == nil) != test.ok {
			t.Errorf("%+v: got %v", test, err)
		}
	}
}
