package contract

import (
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"time"
)

// JSON returns the fields that encoding/json can write for the type of each
// value, with their JSON types. A field's name is the value's name and a path
// as jq writes it; * stands for any key of a map. No Go name appears.
func JSON(values map[string]any) Surface {
	s := Surface{}
	for name, value := range values {
		s.addType(name+" ", reflect.TypeOf(value), "")
	}
	return s
}

func (s Surface) addType(path string, t reflect.Type, note string) {
	var kind string
	switch zero, pointer := reflect.Zero(t), reflect.PointerTo(t); {
	case t.Kind() == reflect.Pointer:
		s.addType(path, t.Elem(), " or null"+note)
		return
	case t == reflect.TypeFor[time.Time]():
		kind = "time"
	case pointer.Implements(reflect.TypeFor[json.Marshaler]()):
		// Only the method knows what it writes, so its zero value stands for all.
		text, _ := json.Marshal(reflect.New(t).Interface())
		var value any
		if kind = "any"; json.Unmarshal(text, &value) == nil && value != nil {
			kind = kindOf(value) + " or null"
		}
	case pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()), t.Kind() == reflect.String:
		kind = "string"
	case t.Kind() == reflect.Bool:
		kind = "boolean"
	case zero.CanInt(), zero.CanUint():
		kind = "integer"
	case zero.CanFloat():
		kind = "number"
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		kind = "base64"
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		kind = "array"
		s.addType(path+"[]", t.Elem(), "")
	case t.Kind() == reflect.Map:
		kind = "object"
		s.addType(path+".*", t.Elem(), "")
	case t.Kind() == reflect.Struct:
		kind = "object"
		s.addFields(path, t, "")
	default:
		kind = "any"
	}
	s[strings.TrimSpace(path)] = kind + note
}

func (s Surface) addFields(path string, t reflect.Type, note string) {
	const optional = ", optional"
	for field := range t.Fields() {
		tag := field.Tag.Get("json")
		name, options, _ := strings.Cut(tag, ",")
		switch embedded := field.Anonymous && name == ""; {
		case embedded && field.Type.Kind() == reflect.Struct:
			s.addFields(path, field.Type, note)
		case embedded && field.Type.Kind() == reflect.Pointer && field.Type.Elem().Kind() == reflect.Struct:
			s.addFields(path, field.Type.Elem(), optional)
		case field.IsExported() && tag != "-":
			own := note
			if strings.Contains(options, "omit") {
				own = optional
			}
			if strings.Contains(options, "string") {
				own = " in a string" + own
			}
			s.addType(path+"."+cmp.Or(name, field.Name), field.Type, own)
		}
	}
}

// kindOf names the JSON type of a decoded value other than null.
func kindOf(value any) string {
	switch value.(type) {
	case map[string]any:
		return "object"
	case []any:
		return "array"
	case float64:
		return "number"
	case bool:
		return "boolean"
	}
	return fmt.Sprintf("%T", value)
}
