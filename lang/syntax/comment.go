package syntax

import (
	"sort"
	"strings"
)

// doc returns the last doc comment between the previous token and the current one, if there is one.
func (p *parser) doc() *Doc {
	start, previousEnd := p.tokens[p.at].start, int32(0)
	if p.at > 0 {
		previousEnd = p.tokens[p.at-1].end
	}
	following := sort.Search(len(p.comments), func(i int) bool { return p.comments[i].start > start })
	for i := following - 1; i >= 0 && p.comments[i].start >= previousEnd; i-- {
		text := p.file.Text[p.comments[i].start:p.comments[i].end]
		if strings.HasPrefix(text, "/**") && text != "/**/" {
			return parseDoc(strings.Trim(text[1:len(text)-1], "*"))
		}
	}
	return nil
}

func parseDoc(body string) *Doc {
	doc := &Doc{}
	var text strings.Builder
	flush := func() {
		if len(doc.Tags) == 0 {
			doc.Text = text.String()
		} else {
			doc.Tags[len(doc.Tags)-1].Text = text.String()
		}
		text.Reset()
	}
	for line := range strings.Lines(body) {
		for word := range strings.FieldsSeq(strings.TrimLeft(strings.TrimSpace(line), "*")) {
			if len(word) > 1 && word[0] == '@' && isLetter(word[1]) {
				flush()
				doc.Tags = append(doc.Tags, Tag{Name: strings.TrimSuffix(word[1:], ":")})
				continue
			}
			if text.Len() > 0 {
				text.WriteByte(' ')
			}
			text.WriteString(word)
		}
	}
	flush()
	return doc
}
