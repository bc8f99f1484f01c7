//! Builds in the files under `adversaries/`, each by its path from there.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, prefix: &str, rows: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().to_string_lossy());
        if path.is_dir() {
            collect(&path, &format!("{name}/"), rows)?;
        } else if name.ends_with(".toml") || name.ends_with(".json.gz") {
            rows.push(format!("({name:?}, include_bytes!({path:?}))"));
        }
    }
    Ok(())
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
    let mut rows = Vec::new();
    collect(&root, "", &mut rows)?;
    assert!(!rows.is_empty(), "{} holds no files to build in", root.display());
    rows.sort();
    fs::write(folder("OUT_DIR").join("files.rs"), format!("&[{}]", rows.join(",")))
}
