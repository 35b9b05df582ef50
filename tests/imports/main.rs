//! Imports point one way: down through the folders, and never in a circle between files.

mod graph;

use std::{path::Path, sync::LazyLock};

use graph::{Graph, Module};

/// The top-level modules, from the bottom. Each may import only from earlier lines.
const LAYERS: [&[&str]; 11] = [
    &["error"],
    &["system"],
    &["model", "config", "auth"],
    &["analysis", "tabular", "remote", "events"],
    &["source", "cost", "export", "report"],
    &["demo"],
    &["engine"],
    &["tui", "doctor"],
    &["cli"],
    &["testing"],
    &[""],
];

static GRAPH: LazyLock<Graph> = LazyLock::new(|| Graph::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")));

fn top(module: &Module) -> &str {
    module.first().map_or("", String::as_str)
}

fn layer(module: &Module) -> usize {
    let found = LAYERS.iter().position(|layer| layer.contains(&top(module)));
    found.unwrap_or_else(|| panic!("`{}` has no place among the layers", top(module)))
}

#[test]
fn no_import_points_upward() {
    let upward = GRAPH.imports().filter(|(from, to)| top(from) != top(to) && layer(to) >= layer(from));
    let upward: Vec<String> = upward.map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::"))).collect();
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_files_import_each_other() {
    let circles = GRAPH.circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("lib.rs", "mod a; mod b; mod c; pub use a::A;"),
        ("a.rs", "pub struct A(crate::b::B);"),
        ("b.rs", "use super::A; pub struct B;"),
        ("c.rs", "use crate::A;"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(Graph::read(folder.path()).circles(), ["a -> b -> a"]);
}
