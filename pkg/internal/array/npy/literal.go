package npy

import (
	"strconv"
	"strings"
	"text/scanner"
)

// parseLiteral reads the Python literal of a header. A string is a string, a whole
// number an int64, True and False a bool, a list or tuple an []any and a dict a
// map[string]any. Nothing is evaluated. It returns nil for anything else.
func parseLiteral(text string) any {
	l := &literal{}
	l.Init(strings.NewReader(text))
	l.Mode, l.Error = scanner.ScanIdents|scanner.ScanInts, func(*scanner.Scanner, string) {}
	l.advance()
	if value := l.value(0); l.token == scanner.EOF {
		return value
	}
	return nil
}

type literal struct {
	scanner.Scanner
	token rune
}

func (l *literal) advance() { l.token = l.Scan() }

func (l *literal) accept(token rune) bool {
	if l.token != token {
		return false
	}
	l.advance()
	return true
}

func (l *literal) value(depth int) any {
	const mostDepth = 32
	switch text := l.TokenText(); {
	case depth > mostDepth:
	case l.token == '\'' || l.token == '"':
		return l.quoted()
	case l.accept(scanner.Int):
		if l.TokenText() == "L" { // Python 2's long
			l.advance()
		}
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n
		}
	case text == "u" && l.accept(scanner.Ident): // Python 2's unicode
		return l.value(depth + 1)
	case (text == "True" || text == "False") && l.accept(scanner.Ident):
		return text == "True"
	case l.accept('('):
		return l.list(')', depth)
	case l.accept('['):
		return l.list(']', depth)
	case l.accept('{'):
		return l.dict(depth)
	}
	return nil
}

func (l *literal) quoted() any {
	var text strings.Builder
	for letter := l.Next(); letter != l.token; letter = l.Next() {
		if letter == '\\' {
			letter = l.Next()
		}
		if letter == scanner.EOF {
			return nil
		}
		text.WriteRune(letter)
	}
	l.advance()
	return text.String()
}

func (l *literal) list(end rune, depth int) any {
	items := []any{}
	for !l.accept(end) {
		item := l.value(depth + 1)
		if item == nil || !l.accept(',') && l.token != end {
			return nil
		}
		items = append(items, item)
	}
	return items
}

func (l *literal) dict(depth int) any {
	items := map[string]any{}
	for !l.accept('}') {
		key, ok := l.value(depth + 1).(string)
		if !ok || !l.accept(':') {
			return nil
		}
		if items[key] = l.value(depth + 1); items[key] == nil || !l.accept(',') && l.token != '}' {
			return nil
		}
	}
	return items
}
