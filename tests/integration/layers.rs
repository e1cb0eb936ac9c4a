//! The code's dependencies point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::workspace;

type Uses = BTreeMap<String, BTreeSet<String>>;

const NONE: [&str; 0] = [];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.to_owned())),
    }
}

/// Words and single marks.
fn tokens(code: &str) -> Vec<&str> {
    let is_mark = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let pieces = code.split_inclusive(is_mark).flat_map(|piece| {
        let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
        [word, mark.trim()]
    });
    pieces.filter(|token| !token.is_empty()).collect()
}

/// Takes one path off the front, and spells out its groups. A name given with `as` becomes a last step.
fn take_paths<'a>(tokens: &mut &[&'a str]) -> Vec<Vec<&'a str>> {
    let Some(&first) = tokens.split_off_first() else { return vec![] };
    let rests = match **tokens {
        _ if first == "{" => {
            let mut paths = Vec::new();
            while tokens.first().is_some_and(|next| *next != "}") {
                paths.extend(take_paths(tokens).into_iter().filter(|path| *path != [","]));
            }
            tokens.split_off_first();
            return paths;
        }
        [":", ":", next, ..] if next != "<" => {
            *tokens = &tokens[2..];
            take_paths(tokens)
        }
        ["as", alias, ..] => {
            *tokens = &tokens[2..];
            vec![vec![alias]]
        }
        _ => vec![vec![]],
    };
    rests.into_iter().map(|rest| [vec![first], rest].concat()).collect()
}

/// Each path that the code of `module` names outside its tests, from `crate` on, and whether it is imported.
fn paths<'a>(code: &'a str, module: &[&'a str]) -> Vec<(Vec<&'a str>, bool)> {
    let code = code.split("mod tests {").next().unwrap();
    let is_inline = |line: &&str| line.starts_with("mod ") && line.ends_with('{');
    if let Some(heading) = code.lines().find(is_inline) {
        let (before, rest) = code.split_once(heading).unwrap();
        let ((inside, after), inner) = (rest.split_once("\n}").unwrap(), [module, &tokens(heading)[1..2]].concat());
        return [paths(before, module), paths(inside, &inner), paths(after, module)].concat();
    }
    let tokens = tokens(code);
    let (mut rest, mut paths) = (&tokens[..], Vec::new());
    while let [before, after @ ..] = rest {
        rest = after;
        if *before != "use" && !matches!(rest, [_, ":", ":", ..]) {
            continue;
        }
        for steps in take_paths(&mut rest) {
            let mut path = module.to_vec();
            for step in steps {
                match step {
                    "crate" => path = vec![step],
                    "super" => drop(path.pop()),
                    "self" => {}
                    _ => path.push(step),
                }
            }
            paths.push((path, *before == "use"));
        }
    }
    paths
}

/// Which modules directly in a folder each of them uses. `path` is how the crate names the folder, as in
/// `crate::processor`. The `index` file counts as one, under its file name, for what it defines itself.
fn uses(folder: &str, index: &str, path: &str) -> Uses {
    let (folder, path) = (workspace().join(folder), Vec::from_iter(path.split("::")));
    let read = |file: PathBuf| {
        let name = file.strip_prefix(&folder).unwrap().to_str().unwrap().replace('-', "_");
        let name = if name == index { "" } else { name.trim_end_matches("/mod.rs").trim_end_matches(".rs") };
        (name.to_owned(), std::fs::read_to_string(file).unwrap())
    };
    let files: BTreeMap<_, _> = sources(&folder).into_iter().map(read).collect();
    let module_of = |name: &str| name.split_terminator('/').next().unwrap_or(index).to_owned();
    let mut uses: Uses = files.keys().map(|name| (module_of(name), BTreeSet::new())).collect();
    let imports = files.get("").map_or(vec![], |code| paths(code, &path));

    for (name, code) in &files {
        let module: Vec<_> = path.iter().copied().chain(name.split_terminator('/')).collect();
        for (named, _) in paths(code, &module) {
            let Some(&[item, ..]) = named.strip_prefix(&path[..]) else { continue };
            let import = imports.iter().find(|(import, is_use)| *is_use && import.last() == Some(&item));
            let home = match import {
                _ if uses.contains_key(item) => Some(item),
                Some((import, _)) => import.strip_prefix(&path[..]).and_then(|steps| steps.first().copied()),
                None => Some(index),
            };
            if let Some(home) = home.filter(|home| uses.contains_key(*home) && *home != module_of(name)) {
                uses.get_mut(&module_of(name)).unwrap().insert(home.to_owned());
            }
        }
    }
    uses
}

/// The modules that are in a ring, or that need one.
fn tangled(mut uses: Uses) -> Vec<String> {
    while let Some(leaf) = uses.iter().find(|(_, used)| used.iter().all(|it| !uses.contains_key(it))).map(|it| it.0) {
        uses.remove(&leaf.clone());
    }
    uses.into_keys().collect()
}

/// What is [`tangled`] in a folder and in those below it, at any depth.
fn rings(folder: &str, index: &str, path: &str) -> Vec<String> {
    let mut found: Vec<_> = tangled(uses(folder, index, path)).iter().map(|it| format!("{path}::{it}")).collect();
    for entry in std::fs::read_dir(workspace().join(folder)).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            found.extend(rings(&format!("{folder}/{name}"), "mod.rs", &format!("{path}::{name}")));
        }
    }
    found
}

/// How a folder breaks the rule that each module in its index is a folder, which uses only those declared before it.
fn layering_faults(folder: &str, index: &str, path: &str) -> Vec<String> {
    let (uses, folder) = (uses(folder, index, path), workspace().join(folder));
    let code = std::fs::read_to_string(folder.join(index)).unwrap();
    let layers: Vec<_> = code.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')).collect();
    let mut faults = Vec::new();
    for (height, layer) in layers.iter().enumerate() {
        faults.extend((!folder.join(layer).is_dir()).then(|| format!("{layer} is a loose file")));
        let above = uses[*layer].iter().filter(|used| *used != index && !layers[..height].contains(&used.as_str()));
        faults.extend(above.map(|used| format!("{layer} reaches up into {used}")));
    }
    faults
}

#[test]
fn each_layer_of_shared_is_a_folder_that_uses_only_those_declared_before_it() {
    let uses = uses("shared/src", "lib.rs", "crate");

    assert!(uses["api"].contains("model") && uses["model"].contains("app"), "the imports were not read: {uses:?}");
    assert_eq!(layering_faults("shared/src", "lib.rs", "crate"), NONE);
}

#[test]
fn each_layer_of_the_processor_is_a_folder_that_uses_only_those_declared_before_it() {
    let uses = uses("functions/processor", "mod.rs", "crate::processor");

    assert!(uses["staging"].contains("providers"), "the imports were not read: {uses:?}");
    assert_eq!(layering_faults("functions/processor", "mod.rs", "crate::processor"), NONE);
}

#[test]
fn each_layer_of_imaging_is_a_folder_that_uses_only_those_declared_before_it() {
    let uses = uses("imaging/src", "lib.rs", "crate");

    assert!(uses["operations"].contains("analysis"), "the imports were not read: {uses:?}");
    assert_eq!(layering_faults("imaging/src", "lib.rs", "crate"), NONE);
}

#[test]
fn no_folder_of_the_processor_or_of_imaging_has_a_ring() {
    assert_eq!(rings("functions/processor", "mod.rs", "crate::processor"), NONE);
    assert_eq!(rings("imaging/src", "lib.rs", "crate"), NONE);
}

#[test]
fn an_import_that_points_back_is_noticed_however_it_is_written() {
    let check = |planted: &str| {
        let folder = tempfile::tempdir().unwrap();
        for (file, code) in [
            ("mod.rs", "mod low;\nmod high;\npub use self::high::{\n    Tall as Alias,\n};\nstruct Top;"),
            ("high/mod.rs", "use super::low::Short;"),
            ("low/mod.rs", "mod first;\nmod second;\nuse second::Two;"),
            ("low/second.rs", "use super::first::One;"),
            ("low/first.rs", planted),
        ] {
            std::fs::create_dir_all(folder.path().join(file).parent().unwrap()).unwrap();
            std::fs::write(folder.path().join(file), code).unwrap();
        }
        [layering_faults, rings].map(|check| check(folder.path().to_str().unwrap(), "mod.rs", "crate::top"))
    };

    assert_eq!(check("use crate::other::{high, low::{second, Top}};"), [NONE, NONE]);
    for planted in [
        "use crate::top::{low::{first::{x, y}, first}, high};",
        "use crate::{other::{x, y}, top::high::{self, Tall}};",
        "use super::super::high::Tall;",
        "use super::{super::{high as other}};",
        "use crate::top::Alias;",
        "mod inner {\n    use super::super::super::high;\n}",
        "fn call() { Vec::<crate::top::high::Tall>::new() }",
    ] {
        let [faults, rings] = check(planted);
        assert_eq!(faults, ["low reaches up into high"], "{planted}");
        assert!(rings.contains(&"crate::top::low".into()), "{planted}");
    }
    for (planted, tangled) in [
        ("use super::second::Two;", "crate::top::low::first"),
        ("use crate::top::low::Short;", "crate::top::low::first"),
        ("use super::*;", "crate::top::low::first"),
        ("use super::super::Top;", "crate::top::low"),
    ] {
        assert!(check(planted)[1].contains(&tangled.into()), "{planted}");
    }
}

#[test]
fn no_function_reaches_into_another() {
    let mut uses = uses("functions", "lib.rs", "crate");
    // The route that redirects to a stream is written beside the token that it issues, and `get` lists it.
    uses.get_mut("get").unwrap().remove("events");
    let is_function = |name: &&String| workspace().join("functions").join(name.replace('_', "-")).is_dir();

    assert!(uses["create"].contains("cache_key"), "the imports were not read: {uses:?}");
    for function in uses.keys().filter(is_function) {
        assert_eq!(uses[function].iter().find(is_function), None, "{function}");
    }
}

#[test]
fn only_the_photo_step_reads_a_sources_files() {
    let processor = workspace().join("functions/processor");
    let reads =
        |file: &PathBuf| [".file()", ".jpeg()"].iter().any(|it| std::fs::read_to_string(file).unwrap().contains(it));
    let readers: Vec<_> = sources(&processor).into_iter().filter(reads).collect();

    assert!(!readers.is_empty() && readers.iter().all(|file| file.starts_with(processor.join("photo"))), "{readers:?}");
}
