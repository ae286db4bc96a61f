//! Holds the source to the layout of `docs/architecture.md`: the order of the layers, no circle of imports, and no two
//! types with one name. It reads the files as text, which is enough for code that rustfmt has formatted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each module may use only those before it.
const LAYERS: &[&str] = &[
    "budget",
    "diagnostic",
    "automaton",
    "network",
    "symbolic",
    "reach",
    "opacity",
    "enforce",
    "transform",
    "syntax",
    "formats",
    "semantic",
    "explain",
    "app",
    "ide",
    "disk",
    "lsp",
    "cli",
    "api",
];

/// The path of a module or an item from the root of its crate, such as `["opacity", "engine", "table"]`.
type ItemPath = Vec<String>;
type Imports = BTreeMap<ItemPath, BTreeSet<ItemPath>>;

/// The modules below `folder`, each with its text less its comments and its tests.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<ItemPath, String>) {
    for entry in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let mut own = path.to_vec();
        own.extend((!["mod", "lib"].contains(&name)).then(|| name.to_owned()));
        if name.ends_with("tests") || ["testing", "main"].contains(&name) {
            continue;
        } else if entry.is_dir() {
            modules(&entry, &own, found);
        } else if entry.extension().is_some_and(|ending| ending == "rs") {
            let text = std::fs::read_to_string(&entry).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            found.insert(own, code.join("\n"));
        }
    }
}

fn crate_in(folder: &str) -> BTreeMap<ItemPath, String> {
    let mut found = BTreeMap::new();
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[], &mut found);
    found
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Adds the paths of the `use` tree or the plain path at the start of `text`, and gives the rest of the text.
fn read_paths<'t>(text: &'t str, mut prefix: ItemPath, paths: &mut Vec<ItemPath>) -> &'t str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = read_paths(rest, prefix.clone(), paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let (word, rest) = text.split_at(text.find(|character| !is_in_word(character)).unwrap_or(text.len()));
    match word {
        "crate" => prefix.clear(),
        "super" => _ = prefix.pop(),
        "self" | "" => {}
        _ => prefix.push(word.to_owned()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => read_paths(rest, prefix, paths),
        None => {
            paths.push(prefix);
            rest
        }
    }
}

/// The paths that a module uses, and those that it only exports again.
fn paths_in(module: &ItemPath, text: &str) -> [Vec<ItemPath>; 2] {
    let mut paths = [Vec::new(), Vec::new()];
    let mut rest = text;
    while let Some(colons) = rest.find("::") {
        let before = rest[..colons].trim_end_matches(is_in_word);
        if before.ends_with("(in ") {
            rest = &rest[colons + rest[colons..].find(')').unwrap()..];
            continue;
        }
        let is_export = before.ends_with(") use ") || before.ends_with("pub use ");
        rest = read_paths(&rest[before.len()..], module.clone(), &mut paths[usize::from(is_export)]);
    }
    paths
}

/// For each module, the other modules that define what it uses.
fn imports(modules: &BTreeMap<ItemPath, String>) -> Imports {
    let paths: BTreeMap<_, _> =
        modules.iter().map(|(module, text)| (module, paths_in(module, text))).collect();
    let home = |path: &ItemPath| {
        let mut path = path.clone();
        loop {
            let length = (0..=path.len()).rfind(|&length| modules.contains_key(&path[..length])).unwrap();
            let module = path[..length].to_vec();
            match paths[&module][1]
                .iter()
                .find(|export| export.last() == path.get(length) && **export != path)
            {
                Some(export) => path.clone_from(export),
                None => return module,
            }
        }
    };
    let used_by =
        |module: &ItemPath| paths[module][0].iter().map(home).filter(|other| other != module).collect();
    modules.keys().map(|module| (module.clone(), used_by(module))).collect()
}

/// The imports that lie on a circle.
fn circles(imports: Imports) -> Vec<String> {
    let leads_to = |start: &ItemPath, goal: &ItemPath| {
        let mut met = BTreeSet::from([start]);
        let mut open = vec![start];
        while let Some(module) = open.pop() {
            open.extend(imports.get(module).into_iter().flatten().filter(|&other| met.insert(other)));
        }
        met.contains(goal)
    };
    let edges = imports.iter().flat_map(|(module, used)| used.iter().map(move |other| (module, other)));
    let on_circles = edges.filter(|(module, other)| leads_to(other, module));
    on_circles.map(|(module, other)| format!("{} uses {}", module.join("/"), other.join("/"))).collect()
}

#[test]
fn each_module_uses_only_the_layers_before_it() {
    let layer = |module: &ItemPath| {
        let place = LAYERS.iter().position(|layer| module.first().is_some_and(|first| first == layer));
        place.unwrap_or_else(|| panic!("{module:?} is in no layer"))
    };
    let imports = imports(&crate_in("src"));
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 1000, "the paths have been read");
    for (module, used) in imports.iter().filter(|(module, _)| !module.is_empty()) {
        for other in used {
            assert!(layer(other) <= layer(module), "{module:?} uses {other:?}");
        }
    }
}

#[test]
fn no_rust_files_import_each_other_in_a_circle() {
    for folder in ["src", "python/src"] {
        let circles = circles(imports(&crate_in(folder)));
        assert!(circles.is_empty(), "{circles:#?}");
    }
}

#[test]
fn no_python_files_import_each_other_in_a_circle() {
    let mut imports = Imports::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/python/desc_opacity")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|ending| ending == "py") {
            let text = std::fs::read_to_string(&path).unwrap();
            let used =
                text.lines().filter_map(|line| line.trim_start().strip_prefix("from .")?.split(' ').next());
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            imports.insert(vec![name], used.map(|name| vec![name.to_owned()]).collect());
        }
    }
    assert!(imports.len() > 10);
    assert_eq!(circles(imports), [""; 0]);
}

#[test]
fn no_two_types_share_a_name() {
    let mut homes: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, text) in crate_in("src") {
        for line in text.lines() {
            let mut words =
                line.split_whitespace().skip_while(|word| word.starts_with("pub") || word.ends_with(')'));
            // A `type` that is indented belongs to a trait.
            let is_type = |word| {
                ["struct", "enum", "trait"].contains(&word) || (word == "type" && !line.starts_with(' '))
            };
            if words.next().is_some_and(is_type) {
                let name =
                    words.next().and_then(|word| word.split(|character| !is_in_word(character)).next());
                homes.entry(name.unwrap().to_owned()).or_default().insert(module.join("/"));
            }
        }
    }
    assert!(homes.len() > 300, "the types have been read");
    homes.retain(|_, homes| homes.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}
