package client

import (
	"errors"
	"regexp"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// handshakeRefused matches a disagreement over TLS, which gRPC reports only as
// text, and with the code of an outage.
var handshakeRefused = regexp.MustCompile(`^connection error: .*(x509: |remote error: tls: |does not look like a TLS handshake)`)

// transient reports whether another coordinator, or the same one later, may do better.
func transient(err error) bool {
	s, _ := status.FromError(err)
	switch s.Code() {
	case codes.Unavailable:
		return !handshakeRefused.MatchString(s.Message())
	case codes.Internal: // how a proxy that restarts cuts a call
		return strings.Contains(s.Message(), "RST_STREAM")
	case codes.DeadlineExceeded, codes.Canceled:
		return true
	}
	return false
}

// plain strips "rpc error: code = ..." from an error, and explains those of the transport.
func plain(err error) error {
	s, ok := status.FromError(err)
	if err == nil || !ok || errors.As(err, new(statusError)) {
		return err
	}
	text := s.Message()
	cause, ofTransport := strings.CutPrefix(text, "connection error: desc = ")
	if !ofTransport {
		return statusError{s, text}
	}
	switch text = strings.TrimPrefix(strings.TrimPrefix(strings.Trim(cause, `"`), "transport: "), "Error while dialing: "); {
	case strings.Contains(text, "does not look like a TLS handshake"):
		text += "; the coordinator has no TLS, so give --insecure and no --tls flags"
	case strings.Contains(text, "x509: "):
		text += "; see --tls-ca and --tls-server-name"
	case strings.Contains(text, "remote error: tls: "):
		text += "; the coordinator does not accept --tls-cert"
	case strings.Contains(text, "server preface"):
		text += "; if the coordinator uses TLS, give --tls-ca"
	}
	return statusError{s, text}
}

type statusError struct {
	status *status.Status
	text   string
}

func (e statusError) Error() string              { return e.text }
func (e statusError) GRPCStatus() *status.Status { return e.status }
