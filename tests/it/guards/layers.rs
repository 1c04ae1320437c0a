use std::path::{Path, PathBuf};

/// From the top down. Modules of one layer may use each other.
const LAYERS: &[&[&str]] = &[
    &["main", "lib"],
    &["cli"],
    &["app"],
    &["api", "worker"],
    &["services"],
    &["kernel"],
    &["access"],
    &["store", "adapters", "migration"],
    &["domain", "config"],
];

fn depth_of(module: &str) -> usize {
    let depth = LAYERS.iter().position(|layer| layer.contains(&module));
    depth.unwrap_or_else(|| panic!("the module {module} is in no layer"))
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flatten().flat_map(|entry| files_under(entry.path())).collect(),
        Err(_) => vec![path],
    }
}

/// The top-level modules that the source reaches through `crate::`, in lists too.
fn modules_used(source: &str) -> Vec<&str> {
    fn first_word(text: &str) -> &str {
        let mut words = text.trim_start().split(|letter: char| !letter.is_alphanumeric());
        words.next().unwrap_or_default()
    }
    let mut used = Vec::new();
    for rest in source.match_indices("crate::").map(|(at, found)| &source[at + found.len()..]) {
        used.push(first_word(rest));
        let mut nesting = 0;
        for (at, letter) in rest.char_indices() {
            nesting += i32::from(letter == '{') - i32::from(letter == '}');
            match (nesting, letter) {
                (0, _) => break,
                (1, '{' | ',') => used.push(first_word(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    used.retain(|module| !module.is_empty());
    used
}

#[test]
fn imports_are_found_in_lists_and_in_paths() {
    let source = "use crate::{api::{a, b},\n store::c,\n}; fn f() { crate::cli::run(x, y) }";
    assert_eq!(modules_used(source), ["api", "store", "cli"]);
}

#[test]
fn no_layer_imports_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let tops = std::fs::read_dir(root.join("src")).unwrap().map(|entry| entry.unwrap().path());
    for top in tops.chain([root.join("migration")]) {
        let own = depth_of(top.file_stem().unwrap().to_str().unwrap());
        for file in files_under(top) {
            for module in modules_used(&std::fs::read_to_string(&file).unwrap()) {
                assert!(depth_of(module) >= own, "{} imports {module}", file.display());
            }
        }
    }
}
