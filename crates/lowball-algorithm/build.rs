//! Builds in `adversaries/algorithms/NAME.toml` as `NAME`, and `adversaries/PAPER/algorithms/NAME.toml` as `PAPER/NAME`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn children(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The folder behind the crate's link `adversaries`. Where git cannot make links, it writes the target into a file.
fn adversaries(package: &Path) -> io::Result<PathBuf> {
    let link = package.join("adversaries");
    let folder = if link.is_file() { package.join(fs::read_to_string(&link)?.trim()) } else { link };
    println!("cargo::rerun-if-changed={}", folder.display());
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} is missing", folder.display())));
    }
    Ok(folder)
}

fn main() -> io::Result<()> {
    let folder = |variable: &str| PathBuf::from(env::var_os(variable).expect("cargo sets it"));
    let root = adversaries(&folder("CARGO_MANIFEST_DIR"))?;
    let papers = children(&root).into_iter().map(|paper| (format!("{}/", stem(&paper)), paper));
    let mut files = Vec::new();
    for (prefix, collection) in papers.chain([(String::new(), root.clone())]) {
        for file in children(&collection.join("algorithms")) {
            if file.extension().is_some_and(|extension| extension == "toml") {
                files.push((format!("{prefix}{}", stem(&file)), fs::read_to_string(&file)?.replace("\r\n", "\n")));
            }
        }
    }
    assert!(!files.is_empty(), "{} holds no algorithms to build in", root.display());
    // Numbers in names sort by value, so that a2 comes before a10.
    files.sort_by_key(|(name, _)| {
        let (head, tail) = name.split_at(name.trim_end_matches(|c: char| !c.is_ascii_digit()).len());
        let letters = head.trim_end_matches(|c: char| c.is_ascii_digit());
        (letters.to_owned(), head[letters.len()..].parse::<u64>().ok(), tail.to_owned())
    });
    fs::write(folder("OUT_DIR").join("built_in.rs"), format!("&{files:?}"))
}
