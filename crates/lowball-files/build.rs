//! Lists the files under `adversaries/`. `include_dir` cannot, since the crate reaches that folder through a link,
//! which is a plain file in a checkout on Windows.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().to_string_lossy());
        if path.is_dir() {
            collect(&path, &format!("{name}/"), files)?;
        } else if name.ends_with(".toml") || name.ends_with(".json.gz") {
            files.push((name, path));
        }
    }
    Ok(())
}

/// Sorts the last number in a name by its value, so that a2 comes before a10.
fn natural_order(name: &str) -> (String, Option<u64>, String) {
    let (head, tail) = name.split_at(name.trim_end_matches(|c: char| !c.is_ascii_digit()).len());
    let letters = head.trim_end_matches(|c: char| c.is_ascii_digit());
    (letters.to_owned(), head[letters.len()..].parse().ok(), tail.to_owned())
}

fn main() -> io::Result<()> {
    let [package, out] = ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).expect(name)));
    let link = package.join("adversaries");
    // Where git cannot make a link, it writes the target into a file.
    let root = if link.is_file() { package.join(fs::read_to_string(&link)?.trim()) } else { link };
    println!("cargo::rerun-if-changed={}", root.display());
    assert!(root.is_dir(), "the folder {} is missing", root.display());

    let mut files = Vec::new();
    collect(&root, "", &mut files)?;
    files.sort();
    let rows: String = files.iter().map(|(name, path)| format!("({name:?}, include_bytes!({path:?})),")).collect();
    fs::write(out.join("files.rs"), format!("&[{rows}]"))?;

    let mut algorithms = Vec::new();
    for (name, path) in &files {
        if let Some((paper, name)) = name.strip_suffix(".toml").and_then(|name| name.split_once("algorithms/")) {
            // Certificates quote this text, so it must not depend on a checkout's line ends.
            algorithms.push((format!("{paper}{name}"), fs::read_to_string(path)?.replace("\r\n", "\n")));
        }
    }
    assert!(!algorithms.is_empty(), "{} holds no algorithms to build in", root.display());
    algorithms.sort_by_key(|(name, _)| natural_order(name));
    fs::write(out.join("algorithms.rs"), format!("&{algorithms:?}"))
}
