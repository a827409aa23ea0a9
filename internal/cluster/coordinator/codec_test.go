package coordinator

import (
	"bytes"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func FuzzAChunkIsWhatProtobufReads(f *testing.F) {
	for _, request := range []*pb.UploadRequest{{}, {Data: []byte("data")}, {Job: "job"}, {Job: "job", Data: []byte("data")}} {
		wire, err := proto.Marshal(request)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(wire)
		f.Add(wire[:len(wire)/2])
		f.Add(bytes.Repeat(wire, 2))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		var want pb.UploadRequest
		wantErr := proto.Unmarshal(wire, &want)
		got, half := &uploadChunk{data: []byte("earlier")}, len(wire)/2
		defer got.free()
		err := newCodec().Unmarshal(mem.BufferSlice{mem.SliceBuffer(wire[:half]), mem.SliceBuffer(wire[half:])}, got)
		if (err == nil) != (wantErr == nil) || !bytes.Equal(got.data, want.Data) {
			t.Errorf("got %q and %v, want %q and %v", got.data, err, want.Data, wantErr)
		}
	})
}
