package review

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/url"
	"strings"
)

const (
	// pagePolicy allows the page's own files and nothing else. Trusted Types
	// with no policy make any attempt to parse a string as HTML an error.
	pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
	// reportPolicy holds even if someone else wrote the report.html of a folder.
	reportPolicy = "sandbox allow-modals; default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
)

// guard keeps out other users of the machine, by the token, and other sites
// open in the expert's browser, by Host and Origin. The token is not put in a
// cookie, because a browser sends those to every port of a host.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", pagePolicy)
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")

		origin, token := r.Header.Get("Origin"), r.URL.Query().Get("token")
		// The scripts and styles are the same for everyone, and an import cannot carry a token.
		public := strings.HasPrefix(r.URL.Path, "/web/")
		switch {
		case !s.knownHost(r.Host):
			http.Error(w, "This host name is not served. Use the address that 'keybeat review' printed, or give it the name with --listen.", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host:
			http.Error(w, "Requests from other sites are refused.", http.StatusForbidden)
		case !public && subtle.ConstantTimeCompare([]byte(token), []byte(s.config.Token)) != 1:
			http.Error(w, "The token is missing or out of date. Open the whole address that 'keybeat review' printed.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knownHost refuses a name that a stranger's DNS could point here. Any port
// passes, so that an SSH tunnel works.
func (s *Server) knownHost(hostAndPort string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	if ip := net.ParseIP(host); ip != nil {
		return ip.IsLoopback() || s.exposed
	}
	return strings.EqualFold(host, "localhost") || host != "" && strings.EqualFold(host, s.host)
}
