package contract

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	_ "github.com/keybeat/keybeat/proto/keybeat/v1" // registers its descriptors
)

// 'make check-generated' holds the descriptors to the .proto files.
func TestContractProto(t *testing.T) {
	s := Surface{}
	for file := range protoregistry.GlobalFiles.RangeFiles {
		if !strings.HasPrefix(file.Path(), "keybeat/") {
			continue
		}
		s[file.Path()] = fmt.Sprintf("%v, package %s", file.Syntax(), file.Package())
		each(file.Messages(), s.addMessage)
		each(file.Enums(), s.addEnum)
		each(file.Services(), s.addService)
	}
	Check(t, "proto.txt", s)
}

func each[T any](list interface {
	Len() int
	Get(int) T
}, do func(T)) {
	for i := range list.Len() {
		do(list.Get(i))
	}
}

func (s Surface) addMessage(m protoreflect.MessageDescriptor) {
	s[string(m.FullName())] = "message in " + m.ParentFile().Path()
	each(m.Fields(), func(f protoreflect.FieldDescriptor) {
		kind := f.Kind().String()
		if f.Message() != nil {
			kind += " " + string(f.Message().FullName())
		} else if f.Enum() != nil {
			kind += " " + string(f.Enum().FullName())
		}
		if f.Cardinality() != protoreflect.Optional || f.HasOptionalKeyword() {
			kind = f.Cardinality().String() + " " + kind
		}
		if oneof := f.ContainingOneof(); oneof != nil && !oneof.IsSynthetic() {
			kind += ", in oneof " + string(oneof.Name())
		}
		s[string(f.FullName())] = fmt.Sprintf("field %d, %s, JSON %s", f.Number(), kind, f.JSONName())
	})
	each(m.ReservedRanges(), func(r [2]protoreflect.FieldNumber) {
		s[fmt.Sprintf("%s %d to %d", m.FullName(), r[0], r[1]-1)] = "reserved"
	})
	each(m.Messages(), s.addMessage) // the entries of maps among them
	each(m.Enums(), s.addEnum)
}

func (s Surface) addEnum(e protoreflect.EnumDescriptor) {
	s[string(e.FullName())] = "enum in " + e.ParentFile().Path()
	each(e.Values(), func(v protoreflect.EnumValueDescriptor) {
		s[fmt.Sprintf("%s.%s", e.FullName(), v.Name())] = fmt.Sprint("value ", v.Number())
	})
}

func (s Surface) addService(service protoreflect.ServiceDescriptor) {
	s[string(service.FullName())] = "service in " + service.ParentFile().Path()
	stream := map[bool]string{true: "stream "}
	each(service.Methods(), func(m protoreflect.MethodDescriptor) {
		s[string(m.FullName())] = fmt.Sprintf("rpc (%s%s) returns (%s%s)",
			stream[m.IsStreamingClient()], m.Input().FullName(), stream[m.IsStreamingServer()], m.Output().FullName())
	})
}
