package history

import (
	"errors"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// unpack returns the files in an archive whose names hold member, or else the file itself.
func unpack(f File, member string, room *table.Room, choices map[string][]Choice) (files []File, err error) {
	members, isArchive, err := table.Members(f.Data)
	if err != nil {
		return nil, err
	}
	if !isArchive {
		return []File{f}, room.Take(f.Data)
	}
	var all []Choice
	for _, m := range members {
		all = append(all, Choice{Value: m.Name, Label: m.Name})
	}
	if len(members) > 1 {
		offer(choices, ask.Member, all)
		exact := slices.Contains(all, Choice{Value: member, Label: member})
		members = slices.DeleteFunc(members, func(m table.Member) bool {
			return exact && m.Name != member || !strings.Contains(word.Fold(m.Name), word.Fold(member))
		})
	}
	if len(members) == 0 {
		return nil, ask.New(ask.Member, all, "the archive has no file called %s", ask.Quote(member))
	}
	for _, m := range members {
		data, err := room.Unpack(m)
		if err != nil {
			return nil, err
		}
		if _, nested, _ := table.Members(data); nested {
			return nil, errors.New("there is an archive inside an archive; unpack the outer one first")
		}
		files = append(files, File{Name: strings.TrimSuffix(f.Name+"/"+m.Name, "/"), Data: data})
	}
	return files, nil
}

func memberChoices(archive string, names []string) (choices []Choice) {
	for _, name := range names {
		name = strings.TrimPrefix(name, archive+"/")
		choices = append(choices, Choice{Value: name, Label: name})
	}
	return slices.Compact(choices)
}

// sources opens a file: one table as a rule, but several for an archive, or for tables to be combined.
func (r *Reading) sources(f File, s settings, room *table.Room, d *doubts) ([]*source, error) {
	files, err := unpack(f, s.Member, room, r.Choices)
	if err != nil {
		return nil, blame(f.Name, err)
	}
	var found []*source
	var names, passed []string
	var failure error
	for _, file := range files {
		tables, err := (&source{settings: s, name: file.Name, choices: r.Choices, doubts: d}).tables(file.Data)
		if len(files) > 1 && holdsNoRecord(tables, err) {
			passed = append(passed, path.Base(file.Name))
			continue
		}
		if names, found = append(names, file.Name), append(found, tables...); err != nil && failure == nil {
			failure = blame(file.Name, err)
		}
	}
	alike := !slices.ContainsFunc(found, func(other *source) bool { return other.headings() != found[0].headings() })
	switch {
	case len(names) == 0:
		return nil, blame(f.Name, errors.New("no file in the archive holds a table of dates and values that can be read; unpack it, and give the file by itself to see why"))
	case failure != nil && len(found) > 0 && !readable(failure):
		return nil, ask.New(ask.Member, memberChoices(f.Name, names), "%v; or read only some of the archive's files", failure)
	case len(names) > 1 && s.Combine == "" && (!alike || failure != nil && len(found) > 0):
		return nil, blame(f.Name, ask.New(ask.Member, memberChoices(f.Name, names), "%d files in the archive hold tables, which are not alike", len(names)))
	case failure != nil:
		return nil, failure
	case len(passed) > 0:
		const listed = 10
		r.notef("%s: Passed over, as holding no table of dates and values that can be read: %s (%s).", f.Name, count(len(passed), "file"), strings.Join(passed[:min(len(passed), listed)], ", "))
	}
	for _, src := range found {
		if len(names) > 1 {
			src.siblings = memberChoices(f.Name, names)
		}
	}
	return found, nil
}

// holdsNoRecord recognises the licences and descriptions that come with the data in an archive.
func holdsNoRecord(tables []*source, err error) bool {
	if err != nil {
		return errors.Is(err, layout.ErrNoTable) || errors.As(err, new(unopened)) && !errors.Is(err, ErrTooLarge)
	}
	return len(tables[0].table.Rows) < 2 || len(tables[0].table.Numeric()) == 0
}

func (s *source) headings() (all string) {
	for _, c := range s.table.Columns {
		all += word.Fold(strings.Join(c.Names, " ")) + "\n"
	}
	return all
}

// tables finds the file's table, or each of them where they are to be combined.
func (s *source) tables(data []byte) ([]*source, error) {
	const most = 60
	sheet, err := s.openSheet(data)
	if err != nil {
		return nil, err
	}
	err = s.find(sheet)
	question, asks := errors.AsType[*Question](err)
	if !asks || question.Option != ask.Table || s.Table != 0 || len(question.Choices) > most {
		if err != nil {
			return nil, err
		}
		return []*source{s}, nil
	}
	if s.Combine == "" {
		question.Cause += "; choose one, or combine them by joining or adding"
		return nil, question
	}
	var all []*source
	for i := range question.Choices {
		one := *s
		one.Table, one.name = i+1, s.name+", table "+strconv.Itoa(i+1)
		if err := one.find(sheet); err != nil {
			return nil, err
		}
		all = append(all, &one)
	}
	return all, nil
}
