//! The files that make up a program. Their content tells it from others, and goes with its jobs to
//! other machines.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, SystemTime};

use spinsweep_ising::SettingError;

use super::imports;
use crate::host::last_change;
use crate::lock;

/// In a copy of a program's folder, the folder for the files that it names by absolute paths.
const ABSOLUTE: &str = ".spinsweep-absolute";
const MOST_FILES: usize = 10_000;

/// Files by the names that a program knows them by, each with the hash that it had when it was added.
#[derive(Clone, Debug, Default)]
pub struct ProgramFiles {
    /// Where the program runs.
    pub(crate) folder: PathBuf,
    pub(crate) hashes: BTreeMap<PathBuf, String>,
}

impl ProgramFiles {
    /// The files that the words of `command` name, and the `further` files and folders.
    pub fn find(
        folder: &Path,
        command: &[String],
        further: &[String],
    ) -> Result<Self, SettingError> {
        let mut files = Self {
            folder: folder.into(),
            hashes: BTreeMap::new(),
        };
        for (position, word) in command.iter().enumerate() {
            let (option, name) = split_option(word);
            let before = position.checked_sub(1).map(|before| &*command[before]);
            let is_own = match before {
                None => !is_installed(name, folder),
                Some(before) => !is_output(option.unwrap_or(before), name),
            };
            if is_own && place(folder, name.as_ref()).is_file() {
                files.add("command", name.as_ref())?;
            } else if before == Some("-m") {
                files.add_module("command", name)?;
            }
        }
        for name in further {
            files.add("files", name.as_ref())?;
        }
        Ok(files)
    }

    /// Adds a file, or a folder without its hidden entries. A Python file brings the modules that it
    /// imports from beside it. An error is about the setting `key`.
    pub fn add(&mut self, key: &str, name: &Path) -> Result<(), SettingError> {
        let name: PathBuf = name
            .components()
            .filter(|part| *part != Component::CurDir)
            .collect();
        if self.hashes.contains_key(&name) {
            return Ok(());
        }
        if self.hashes.len() == MOST_FILES {
            let problem = format!("the program has more than {MOST_FILES} files");
            return Err(SettingError::new(key, problem, "name only its own"));
        }
        let path = place(&self.folder, &name);
        let unreadable = |error: io::Error| {
            SettingError::new(
                key,
                format!("cannot read {}: {error}", path.display()),
                "give a readable file's path, from the folder that the program runs in",
            )
        };
        if path.is_dir() {
            for entry in fs::read_dir(&path).map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                let own = entry.file_name();
                // Links to folders are not followed, so the walk cannot loop.
                let is_folder = entry.file_type().map_err(unreadable)?.is_dir();
                let is_hidden = own.as_encoded_bytes().starts_with(b".") || own == "__pycache__";
                if !is_hidden && (is_folder || entry.path().is_file()) {
                    self.add(key, &name.join(own))?;
                }
            }
            return Ok(());
        }
        self.hashes
            .insert(name.clone(), hash_of(&path).map_err(unreadable)?);
        if name.extension().is_some_and(|end| end == "py") {
            let source = fs::read(&path).map_err(unreadable)?;
            let beside = name.parent().unwrap_or(Path::new(""));
            for module in imports::modules(&String::from_utf8_lossy(&source)) {
                self.add_module_in(key, beside, module)?;
                if name.is_relative() {
                    self.add_module(key, module)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the Python module or package that `import module` finds in the program's folder, if any.
    pub fn add_module(&mut self, key: &str, module: &str) -> Result<(), SettingError> {
        self.add_module_in(key, Path::new(""), module)
    }

    fn add_module_in(&mut self, key: &str, below: &Path, module: &str) -> Result<(), SettingError> {
        let mut name = below.to_owned();
        for part in module.split('.').filter(|part| !part.is_empty()) {
            name.push(part);
            let (file, folder) = (name.with_extension("py"), place(&self.folder, &name));
            if folder.join("__init__.py").is_file() {
                let is_known = self.hashes.contains_key(&name.join("__init__.py"));
                if !is_known {
                    // First, so that a module which imports its own package does not start over.
                    self.add(key, &name.join("__init__.py"))?;
                    self.add(key, &name)?;
                }
                break;
            } else if place(&self.folder, &file).is_file() {
                return self.add(key, &file);
            } else if !folder.is_dir() {
                break;
            }
        }
        Ok(())
    }

    /// A hash of all the names and contents; `None` if there is no file.
    pub fn content(&self) -> Option<String> {
        self.content_by(|_| None)
    }

    /// The same, whatever line endings its Python files have.
    pub(super) fn content_of_sources(&self) -> Option<String> {
        self.content_by(|name| {
            name.extension().filter(|end| *end == "py")?;
            let source = fs::read_to_string(place(&self.folder, name)).ok()?;
            Some(blake3::hash(source.replace("\r\n", "\n").as_bytes()).to_hex()[..32].to_owned())
        })
    }

    fn content_by(&self, other_hash: impl Fn(&Path) -> Option<String>) -> Option<String> {
        let mut hasher = blake3::Hasher::new();
        for (name, hash) in &self.hashes {
            hasher.update(name.as_os_str().as_encoded_bytes());
            hasher.update(format!("\0{}\0", other_hash(name).as_ref().unwrap_or(hash)).as_bytes());
        }
        (!self.hashes.is_empty()).then(|| hasher.finalize().to_hex()[..16].to_owned())
    }

    /// Fails if a file is no longer what it was when it was added.
    pub(crate) fn check_unchanged(&self) -> Result<(), String> {
        let mut files = self.hashes.iter();
        match files.find(|(name, hash)| !has_hash(&place(&self.folder, name), hash)) {
            Some((name, _)) => Err(changed(name)),
            None => Ok(()),
        }
    }
}

pub(crate) fn changed(name: &Path) -> String {
    format!(
        "{} has changed since the run began; repeat the command to run it as it is now. If the \
         program itself writes that file, give the solver a `content` of your own",
        name.display()
    )
}

/// Where a copy of a program's `folder` keeps the file `name`.
pub(crate) fn place_in_copy(folder: &Path, name: &Path) -> PathBuf {
    match name.strip_prefix("/") {
        Ok(below) => folder.join(ABSOLUTE).join(below),
        Err(_) => folder.join(name),
    }
}

/// Where the file `name` is for a program that runs in `folder`, which may be a copy.
pub(crate) fn place(folder: &Path, name: &Path) -> PathBuf {
    Some(place_in_copy(folder, name))
        .filter(|copy| name.is_absolute() && copy.is_file())
        .unwrap_or_else(|| folder.join(name))
}

/// A word of a command, for a program that runs in `folder`, which may be a copy.
pub(super) fn relocate(folder: &Path, word: &str) -> String {
    let (_, name) = split_option(word);
    if Path::new(name).is_relative() {
        return word.into();
    }
    let start = &word[..word.len() - name.len()];
    format!("{start}{}", place(folder, name.as_ref()).display())
}

/// The option and the value of `--option=value`. Any other word is all value.
fn split_option(word: &str) -> (Option<&str>, &str) {
    match word.split_once('=') {
        Some((option, value)) if option.starts_with('-') => (Some(option), value),
        _ => (None, word),
    }
}

/// Whether a program belongs to the machine, as an interpreter does: each has its own build of it.
fn is_installed(program: &str, folder: &Path) -> bool {
    let Some(parent) = Path::new(program).parent() else {
        return true;
    };
    let is_environment = || folder.join(parent).join("../pyvenv.cfg").is_file();
    parent.as_os_str().is_empty()
        || parent.ends_with("bin") && (parent.is_absolute() || is_environment())
}

/// A log changes with every run, and would make a new program each time.
fn is_output(option: &str, name: &str) -> bool {
    const WORDS: [&str; 6] = ["o", "out", "output", "outfile", "log", "logfile"];
    let mut words = option.split(['-', '_']);
    name.ends_with(".log") || option.starts_with('-') && words.any(|word| WORDS.contains(&word))
}

pub(crate) fn has_hash(path: &Path, hash: &str) -> bool {
    hash_of(path).is_ok_and(|own| own == hash)
}

/// Every point of a grid names the same files, so each is read again only if it has been written.
fn hash_of(path: &Path) -> io::Result<String> {
    /// A file system's clock is coarse, so a fresh file can change again under the same time.
    const SETTLED: Duration = Duration::from_secs(2);
    type Stamp = (PathBuf, u64, SystemTime);
    static KNOWN: LazyLock<Mutex<HashMap<Stamp, String>>> = LazyLock::new(Mutex::default);

    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let written = last_change(&metadata)?;
    let stamp = (std::path::absolute(path)?, metadata.len(), written);
    if let Some(hash) = lock(&KNOWN).get(&stamp) {
        return Ok(hash.clone());
    }
    let mut hasher = blake3::Hasher::new();
    let hash = hasher.update_reader(File::open(path)?)?.finalize().to_hex()[..32].to_owned();
    if written.elapsed().is_ok_and(|age| age > SETTLED) {
        lock(&KNOWN).insert(stamp, hash.clone());
    }
    Ok(hash)
}
