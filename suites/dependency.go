package suites

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"tandem/lang/source"
	"tandem/lang/syntax"
)

// Dependency is a suite whose modules another may import. One with no path is bundled.
type Dependency struct{ Name, Version, Path Word }

func (d *document) dependency(n node) Dependency {
	dependency := Dependency{Name: Word{n.key, d.pos(n)}}
	if _, isTable := n.value.(map[string]any); !isTable {
		dependency.Version = d.text(n)
		return dependency
	}
	d.table(n, []string{"path"}, keys{
		"path":    func(n node) { dependency.Path = d.text(n) },
		"version": func(n node) { dependency.Version = d.text(n) },
	})
	return dependency
}

// locate finds a dependency of the suite at o.
func (o Origin) locate(d Dependency) (Origin, error) {
	switch {
	case d.Path.Text == "" && !slices.Contains(bundledFolders(), d.Name.Text):
		return Origin{}, fmt.Errorf("there is no bundled suite %s%s", d.Name.Text, source.Suggest(d.Name.Text, bundledFolders()))
	case d.Path.Text == "":
		return Locate(d.Name.Text)
	case !o.onDisk:
		return Origin{}, fmt.Errorf("only a suite in a folder may depend on a path")
	case !filepath.IsLocal(filepath.Join("suite", d.Path.Text)) || filepath.IsAbs(d.Path.Text):
		return Origin{}, fmt.Errorf(`the path must lead to a folder beside the suite or within it, as "../%s" does`, d.Name.Text)
	}
	folder := filepath.Join(o.Folder, d.Path.Text)
	return Origin{Files: os.DirFS(folder), Folder: folder, onDisk: true}, nil
}

// searchPath has the loader of a suite, and then those of all that it depends on, nearest first.
type searchPath []*loader

// searchPathOf follows the dependencies. Each suite is taken once, so they may form a diamond or a cycle.
func searchPathOf(origin Origin, manifest *Manifest) (path searchPath, errs source.Diagnostics) {
	path, manifests := searchPath{newLoader(origin)}, []*Manifest{manifest}
	for i := 0; i < len(path); i++ {
		for _, wanted := range manifests[i].Dependencies {
			found, err := path[i].locate(wanted)
			if err != nil {
				errs.Addf(wanted.Name.Pos, "%v", err)
				continue
			}
			at := slices.IndexFunc(path, func(l *loader) bool { return l.sameFolder(found) })
			if at < 0 {
				m, faults := readManifest(found)
				at, path, manifests, errs = len(path), append(path, newLoader(found)), append(manifests, m), append(errs, faults...)
			}
			switch m := manifests[at]; {
			case m.file == nil:
				errs.Addf(wanted.Name.Pos, "%s has no %s", found.Folder, manifestName)
			case m.Name != "" && m.Name != wanted.Name.Text:
				errs.Addf(wanted.Name.Pos, "the suite in %s is named %s", found.Folder, m.Name)
			case wanted.Version.Text != "" && wanted.Version.Text != m.Version:
				errs.Addf(wanted.Version.Pos, "%s has version %q, not %q", wanted.Name.Text, m.Version, wanted.Version.Text)
			}
		}
	}
	return path, errs
}

func (o Origin) sameFolder(other Origin) bool {
	if !o.onDisk || !other.onDisk {
		return o.onDisk == other.onDisk && o.Folder == other.Folder
	}
	mine, _ := os.Stat(o.Folder) // a folder that is not there is like no other
	theirs, _ := os.Stat(other.Folder)
	return os.SameFile(mine, theirs)
}

func (p searchPath) find(module string, from *source.File) []*syntax.Module {
	for _, l := range p {
		if modules := l.find(module, from); modules != nil {
			return modules
		}
	}
	return nil
}

func (p searchPath) known() (names []string) {
	for _, l := range p {
		names = append(names, l.known()...)
	}
	return names
}

func (p searchPath) errors() (errs source.Diagnostics) {
	for _, l := range p {
		errs = append(errs, l.errors...)
	}
	return errs
}
