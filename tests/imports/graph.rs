//! Which file of a crate uses what is defined in which other. Test code is left out.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use syn::{Attribute, Item, UseTree, visit::Visit};

/// The path of a module that is a file.
pub type Module = Vec<String>;

/// The paths that one file mentions.
#[derive(Default)]
struct Mentions {
    children: Vec<String>,
    /// What each imported name stands for.
    imported: BTreeMap<String, Vec<String>>,
    paths: Vec<Vec<String>>,
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let is_test = |attribute: &Attribute| attribute.parse_args::<syn::Ident>().is_ok_and(|word| word == "test");
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg") && is_test(attribute))
}

impl Mentions {
    fn import(&mut self, tree: &UseTree, mut path: Vec<String>) {
        let (own, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path);
            }
            UseTree::Group(group) => return group.items.iter().for_each(|item| self.import(item, path.clone())),
            UseTree::Glob(_) => return self.paths.push(path),
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        if own != "self" {
            path.push(own.to_string());
        }
        let name = if name == "self" { path[path.len() - 1].clone() } else { name.to_string() };
        self.imported.insert(name, path.clone());
        self.paths.push(path);
    }
}

impl Visit<'_> for Mentions {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(module) if is_for_tests(&module.attrs) => {}
            Item::Impl(block) if is_for_tests(&block.attrs) => {}
            Item::Mod(module) if module.content.is_none() => self.children.push(module.ident.to_string()),
            Item::Use(import) => self.import(&import.tree, Vec::new()),
            _ => syn::visit::visit_item(self, item),
        }
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        syn::visit::visit_path(self, path);
    }
}

pub struct Graph(BTreeMap<Module, BTreeSet<Module>>);

impl Graph {
    /// Of the library whose `lib.rs` is in `folder`.
    pub fn read(folder: &Path) -> Self {
        let mut files = BTreeMap::new();
        let mut pending = vec![Module::new()];
        while let Some(module) = pending.pop() {
            let stem = folder.join(module.join("/"));
            let places = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
            let text = places.iter().find_map(|place| fs::read_to_string(place).ok()).unwrap();
            let mut mentions = Mentions::default();
            mentions.visit_file(&syn::parse_file(&text).unwrap());
            pending.extend(mentions.children.iter().map(|child| [&module[..], std::slice::from_ref(child)].concat()));
            files.insert(module, mentions);
        }
        let used_by = |(module, mentions): (&Module, &Mentions)| {
            let used = mentions.paths.iter().filter_map(|path| defining_file(&files, module, path));
            (module.clone(), used.filter(|used| used != module).collect())
        };
        Self(files.iter().map(used_by).collect())
    }

    /// Each importing file, with one that it imports from.
    pub fn imports(&self) -> impl Iterator<Item = (&Module, &Module)> {
        self.0.iter().flat_map(|(from, used)| used.iter().map(move |to| (from, to)))
    }

    /// A circle for each import that closes one.
    pub fn circles(&self) -> Vec<String> {
        let mut circles = Vec::new();
        let mut seen = BTreeSet::new();
        for module in self.0.keys() {
            self.walk(module, &mut Vec::new(), &mut seen, &mut circles);
        }
        circles
    }

    fn walk<'a>(
        &'a self,
        module: &'a Module,
        way: &mut Vec<&'a Module>,
        seen: &mut BTreeSet<&'a Module>,
        circles: &mut Vec<String>,
    ) {
        if let Some(start) = way.iter().position(|&earlier| earlier == module) {
            let names: Vec<String> = way[start..].iter().chain([&module]).map(|module| module.join("::")).collect();
            circles.push(names.join(" -> "));
        } else if seen.insert(module) {
            way.push(module);
            for next in &self.0[module] {
                self.walk(next, way, seen, circles);
            }
            way.pop();
        }
    }
}

/// The file that defines what `path` means in `module`, through any re-exports. `None` if it is in another crate.
fn defining_file(files: &BTreeMap<Module, Mentions>, module: &Module, path: &[String]) -> Option<Module> {
    let mut place = module.clone();
    for (n, name) in path.iter().enumerate() {
        let here = &files[&place];
        match name.as_str() {
            "crate" => place.clear(),
            "self" => {}
            "super" => drop(place.pop()),
            _ if here.children.contains(name) => place.push(name.clone()),
            _ if let Some(meant) = here.imported.get(name).filter(|meant| meant[0] != *name) => {
                return defining_file(files, &place, &[meant, &path[n + 1..]].concat());
            }
            _ if n == 0 => return None,
            _ => break,
        }
    }
    Some(place)
}
