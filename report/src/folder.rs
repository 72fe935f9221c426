//! Writes a report's files, each whole or not at all, and removes those of an earlier report.

use std::collections::BTreeSet;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{fs, io};

use spinsweep_analysis::text;

use crate::error::Error;
use crate::figure::Form;

/// Lists the figures and tables that are ours, so that a user's own files are never removed.
const MANIFEST: &str = ".report-files";
pub(crate) const CLAIMS: &str = "claims.json";

/// Writes the `files`, each at its path within `folder`, and then the page, whose path it returns.
pub(crate) fn write(
    folder: &Path,
    files: &[(String, Vec<u8>)],
    html: &str,
) -> Result<PathBuf, Error> {
    let manifest = folder.join(MANIFEST);
    let listed = fs::read_to_string(&manifest).unwrap_or_default();
    let earlier: BTreeSet<&str> = listed.lines().filter(|name| could_be_ours(name)).collect();
    let current: BTreeSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    let record = |names: &BTreeSet<&str>| {
        replace(
            &manifest,
            Vec::from_iter(names.iter().copied()).join("\n").as_bytes(),
        )
    };
    // Listed before they are written, so that an interrupted report leaves no strays.
    record(&(&earlier | &current))?;
    for (name, content) in files {
        replace(&folder.join(name), content)?;
    }
    let index = folder.join("index.html");
    replace(&index, html.as_bytes())?;
    for path in earlier.difference(&current).map(|name| folder.join(name)) {
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => {
                return Err(Error::Write { path, cause });
            }
            _ => {}
        }
    }
    record(&current)?;
    Ok(index)
}

fn could_be_ours(name: &str) -> bool {
    let is_in = |folder: &str, endings: &[&str]| {
        let file = name
            .strip_prefix(folder)
            .and_then(|file| file.split_once('.'));
        file.is_some_and(|(stem, ending)| {
            endings.contains(&ending) && stem.split('-').all(|word| text::slug(word) == word)
        })
    };
    name == CLAIMS
        || is_in("figures/", &Form::ALL.map(Form::name))
        || is_in("tables/", &["csv", "tex", "md"])
}

pub(crate) fn replace(path: &Path, content: &[u8]) -> Result<(), Error> {
    let attempt = || -> io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        // Opened by hand, since a temporary file would be readable by its owner alone.
        let mut draft =
            tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
        draft.write_all(content)?;
        draft.persist(path)?;
        Ok(())
    };
    attempt().map_err(|cause| Error::Write {
        path: path.to_owned(),
        cause,
    })
}
