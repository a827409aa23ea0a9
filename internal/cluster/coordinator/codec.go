package coordinator

import (
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// uploadDataField is the number of UploadRequest's data.
const uploadDataField = 3

// An uploadChunk receives the data of one UploadRequest after another, and
// leaves each in gRPC's pooled buffer. Protobuf would copy it to new memory,
// which is much of what an upload costs the coordinator.
type uploadChunk struct {
	// data is valid until the next message, or free.
	data   []byte
	buffer mem.Buffer
}

func (c *uploadChunk) free() {
	if c.buffer != nil {
		c.buffer.Free()
	}
	*c = uploadChunk{}
}

func (c *uploadChunk) unmarshal(message mem.BufferSlice) error {
	c.free()
	c.buffer = message.MaterializeToBuffer(mem.DefaultBufferPool())
	wire := c.buffer.ReadOnlyData()
	if field, kind, n := protowire.ConsumeField(wire); field == uploadDataField && kind == protowire.BytesType && n == len(wire) {
		_, _, tag := protowire.ConsumeTag(wire)
		c.data, _ = protowire.ConsumeBytes(wire[tag:])
		return nil
	}
	var request pb.UploadRequest // it holds more than data, or less
	err := proto.Unmarshal(wire, &request)
	c.data = request.Data
	return err
}

// codec is gRPC's own, but for uploadChunk.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(protocodec.Name)} }

func (c codec) Unmarshal(message mem.BufferSlice, v any) error {
	if chunk, ok := v.(*uploadChunk); ok {
		return chunk.unmarshal(message)
	}
	return c.CodecV2.Unmarshal(message, v)
}
