//! Compressed files, and zip and tar archives whose members are the instances.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use super::compression::{Growth, damaged, unpack};
use super::{Contents, MAX_INSTANCES, ReadError, ReadOptions, Result, npz, quoted};

/// Enough for compressed members of a compressed archive.
const MOST_LAYERS: usize = 3;

/// A file in an archive.
struct Member {
    name: String,
    bytes: Vec<u8>,
}

type ReadPlain = fn(&[u8], &ReadOptions) -> Result<Contents>;

/// Calls `read_plain` on each file in an archive, or on `bytes` if they are not packed.
pub(super) fn read(bytes: &[u8], options: &ReadOptions, read_plain: ReadPlain) -> Result<Contents> {
    let unpacker = Unpacker {
        options,
        read_plain,
        growth: Growth::of(bytes),
    };
    unpacker.read(bytes, 0)
}

/// The files of a zip archive, by name.
pub(super) fn unzipped(bytes: &[u8]) -> Result<BTreeMap<String, Vec<u8>>> {
    let members = unzip(bytes, &Growth::of(bytes))?.into_iter();
    Ok(members.map(|member| (member.name, member.bytes)).collect())
}

struct Unpacker<'a> {
    options: &'a ReadOptions,
    read_plain: ReadPlain,
    growth: Growth,
}

impl Unpacker<'_> {
    fn read(&self, bytes: &[u8], layers: usize) -> Result<Contents> {
        if layers > MOST_LAYERS {
            let problem = format!("archives are nested more than {MOST_LAYERS} deep");
            return Err(ReadError::new(
                None,
                problem,
                "unpack the outer ones yourself",
            ));
        }
        let (name, mut contents) = if let Some((name, unpacked)) = unpack(bytes, &self.growth)? {
            (name, self.read(&unpacked, layers + 1)?)
        } else if matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]) {
            (
                "zip",
                self.read_members(unzip(bytes, &self.growth)?, layers + 1)?,
            )
        } else if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
            (
                "tar",
                self.read_members(untar(bytes).map_err(damaged)?, layers + 1)?,
            )
        } else {
            return (self.read_plain)(bytes, self.options);
        };
        contents.packing.insert(0, name);
        Ok(contents)
    }

    /// The instances of every member, in the archive's order.
    fn read_members(&self, mut members: Vec<Member>, layers: usize) -> Result<Contents> {
        members.retain(|member| !is_system_file(&member.name));
        let contents = members.iter().map(|member| (&*member.name, &*member.bytes));
        if let Some(parsed) = npz::read(&Vec::from_iter(contents))? {
            return parsed.interpret(self.options);
        }
        let has_others = members.iter().any(|member| !is_companion(&member.name));
        let companions: Vec<_> = members
            .extract_if(.., |member| has_others && is_companion(&member.name))
            .collect();
        let (is_one, mut all) = (members.len() == 1, None::<Contents>);
        for Member { name, bytes } in members {
            let name = quoted(&name);
            let mut one = self.read(&bytes, layers).map_err(|error| ReadError {
                problem: format!("in {name}: {}", error.problem),
                ..error
            })?;
            if !is_one {
                let first = all.as_ref().map_or(0, |all| all.instances.len()) + 1;
                one.notes
                    .iter_mut()
                    .for_each(|note| *note = format!("in {name}: {note}"));
                one.notes
                    .insert(0, format!("{name} is read as instance #{first}"));
            }
            match &mut all {
                None => all = Some(one),
                Some(all)
                    if (all.layout, all.format) == (one.layout, one.format)
                        && all.instances.len() < MAX_INSTANCES =>
                {
                    all.instances.append(&mut one.instances);
                    all.notes.append(&mut one.notes);
                }
                Some(_) => {
                    let problem = format!(
                        "{name} is of another kind than the files before it, or past the limit of \
                         {MAX_INSTANCES} instances"
                    );
                    return Err(ReadError::new(None, problem, "unpack the archive"));
                }
            }
        }
        let mut all =
            all.ok_or_else(|| ReadError::new(None, "the archive is empty", "name another file"))?;
        let note = |member: &Member| {
            format!(
                "{} is passed over, as by its name it is no instance",
                quoted(&member.name)
            )
        };
        all.notes.extend(companions.iter().map(note));
        Ok(all)
    }
}

fn unzip(bytes: &[u8], growth: &Growth) -> Result<Vec<Member>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut listed, mut declared) = (Vec::new(), 0u64);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        if ["[Content_Types].xml", "mimetype"].contains(&name.as_str()) {
            return Err(ReadError::new(
                None,
                "this is an Excel workbook, or another spreadsheet or document",
                "save the sheet as CSV",
            ));
        }
        if !member.is_dir() {
            growth.add(member.size())?;
            declared += member.size();
            listed.push((index, name));
        }
    }
    crate::memory::check(declared)?;
    let unpack = |(index, name): (usize, String)| {
        let member = archive.by_index(index).map_err(damaged)?;
        let (size, mut bytes) = (member.size(), Vec::new());
        member
            .take(size + 1)
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
        if bytes.len() as u64 != size {
            return Err(damaged(format!(
                "{} is not of its stated size",
                quoted(&name)
            )));
        }
        Ok(Member { name, bytes })
    };
    listed.into_iter().map(unpack).collect()
}

fn untar(bytes: &[u8]) -> std::io::Result<Vec<Member>> {
    let mut members = Vec::new();
    for entry in tar::Archive::new(bytes).entries()? {
        let mut entry = entry?;
        // Links and sparse files are left out, so nothing here is larger than it is in the archive.
        if entry.header().entry_type().is_file() {
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let mut bytes = Vec::new();
            if entry.read_to_end(&mut bytes)? as u64 != entry.size() {
                return Err(std::io::ErrorKind::UnexpectedEof.into());
            }
            members.push(Member { name, bytes });
        }
    }
    Ok(members)
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// What an operating system adds to an archive by itself.
fn is_system_file(path: &str) -> bool {
    let name = file_name(path);
    path.starts_with("__MACOSX/")
        || name.starts_with("._")
        || [".DS_Store", "Thumbs.db"].contains(&name)
}

/// What people put beside instances: a description, a licence, solutions or scripts.
fn is_companion(path: &str) -> bool {
    const STARTS: [&str; 6] = [
        "readme",
        "license",
        "licence",
        "copying",
        "citation",
        "changelog",
    ];
    const ENDINGS: [&str; 11] = [
        ".md", ".rst", ".pdf", ".html", ".tex", ".bib", ".png", ".py", ".ipynb", ".sh", ".sol",
    ];
    let name = file_name(path).to_lowercase();
    STARTS.iter().any(|start| name.starts_with(start))
        || ENDINGS.iter().any(|ending| name.ends_with(ending))
}
