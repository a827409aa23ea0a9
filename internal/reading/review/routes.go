package review

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/draft"
)

// mostBodyBytes has room for the samples of all beats of a month.
const mostBodyBytes = 64 << 20

// web/types.js describes the same messages to the page.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		if name := r.FormValue("record"); name != "" {
			go s.records.prepare(name)
		}
		http.ServeFileFS(w, r, web, "web/index.html")
	})
	mux.HandleFunc("GET /web/{file}", serveAsset)
	mux.HandleFunc("GET /report", s.serveReport)
	mux.HandleFunc("GET /api/worklist", func(w http.ResponseWriter, _ *http.Request) {
		list, err := s.worklist()
		reply(w, list, err)
	})
	for pattern, view := range map[string]func(*record, request) (any, error){
		"GET /api/record":     s.describe,
		"GET /api/state":      (*record).poll,
		"POST /api/labels":    s.save,
		"GET /api/questions":  (*record).questions,
		"GET /api/cluster":    (*record).cluster,
		"GET /api/strip":      (*record).strip,
		"GET /api/find":       (*record).find,
		"GET /api/overview":   (*record).overview,
		"POST /api/edits":     s.edit,
		"GET /api/families":   (*record).families,
		"GET /api/members":    (*record).members,
		"GET /api/beats":      (*record).beats,
		"GET /api/disclosure": (*record).disclosure,
		"GET /api/checklist":  (*record).checklist,
		"GET /api/signing":    (*record).signing,
		"POST /api/signature": (*record).sign,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostBodyBytes))
			if err != nil {
				reply(w, nil, refuse("reading the request: %w", err))
				return
			}
			var answer any
			err = s.records.with(r.FormValue("record"), func(rec *record) (err error) {
				answer, err = view(rec, request{r, body})
				return err
			})
			reply(w, answer, err)
		})
	}
	return mux
}

// assetTypes are stated because a Windows registry may give others, and a
// browser runs no module of the wrong type.
var assetTypes = map[string]string{".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	file := r.PathValue("file")
	kind, ok := assetTypes[path.Ext(file)]
	if !ok {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", kind)
	http.ServeFileFS(w, r, web, "web/"+file)
}

func (s *Server) serveReport(w http.ResponseWriter, r *http.Request) {
	err := s.records.with(r.FormValue("record"), func(rec *record) error {
		if err := rec.publish(); err != nil {
			return err
		}
		w.Header().Set("Content-Security-Policy", reportPolicy)
		// Its time of change is too coarse to tell two quick rewrites apart.
		r.Header.Del("If-Modified-Since")
		http.ServeFile(w, r, filepath.Join(rec.Dir, artifact.ReportFile))
		return nil
	})
	if err != nil {
		reply(w, nil, err)
	}
}

// A refusal is the fault of the request, so that sending it again is no use.
type refusal struct{ error }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

func reply(w http.ResponseWriter, answer any, err error) {
	var body []byte
	if err == nil {
		body, err = json.Marshal(answer)
	}
	switch {
	case errors.As(err, new(refusal)) || errors.As(err, new(draft.Refusal)):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	default:
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body) // a page that has gone needs no answer
	}
}

// A request can be answered twice, as it is if its record has been replaced.
type request struct {
	*http.Request
	body []byte
}

func (r request) integer(name string, low, high int64) (int64, error) {
	n, err := strconv.ParseInt(r.FormValue(name), 10, 64)
	if err != nil || n < low || n > high {
		return 0, refuse("%s is %q: give a whole number from %d to %d", name, r.FormValue(name), low, high)
	}
	return n, nil
}

// integers reads up to so many whole numbers, with spaces between them.
func (r request) integers(name string, most int, low, high int64) (all []int64, _ error) {
	for text := range strings.FieldsSeq(r.FormValue(name)) {
		n, err := strconv.ParseInt(text, 10, 64)
		if all = append(all, n); err != nil || n < low || n > high || len(all) > most {
			return nil, refuse("%s has %q: give up to %d whole numbers from %d to %d", name, text, most, low, high)
		}
	}
	return all, nil
}

// decode reads the body of a request that changes a record.
func (r request) decode(rec *record, body any) error {
	// A page may outlive its server, and the next may serve another patient
	// under this name, or count this one's samples at another rate.
	if r.FormValue("recording") != rec.identity() {
		return refuse("%s is no longer the recording that this page shows: reload it", rec.Meta.Record)
	}
	if err := json.Unmarshal(r.body, body); err != nil {
		return refuse("the request cannot be read: %w", err)
	}
	return nil
}
