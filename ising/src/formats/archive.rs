//! Gzip and zip, unpacked within limits that stop a decompression bomb early.

use std::fmt::Display;
use std::io::{Cursor, Read};

use super::{Contents, MAX_FILE_BYTES, MAX_INSTANCES, ReadError, Result, quoted};

/// Any archive may unpack to this much, and to [`MOST_GROWTH`] times its own size beyond that.
const FREE_BYTES: u64 = 32 << 20;
const MOST_GROWTH: u64 = 200;

/// Calls `read_unpacked` on each file in an archive, or on `bytes` if they are not one.
pub(super) fn read(
    bytes: &[u8],
    read_unpacked: impl Fn(&[u8]) -> Result<Contents>,
) -> Result<Contents> {
    let (name, mut contents) = match bytes {
        [0x1f, 0x8b, ..] => ("gzip", read_unpacked(&gunzip(bytes)?)?),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => ("zip", read_zip(bytes, read_unpacked)?),
        _ => return read_unpacked(bytes),
    };
    contents.packing.insert(0, name);
    Ok(contents)
}

fn check_growth(packed: usize, unpacked: u64) -> Result<()> {
    let (problem, fix) = if unpacked > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 30;
        (
            format!("the archive unpacks to more than the limit of {limit} GiB"),
            "split it",
        )
    } else if unpacked > FREE_BYTES + MOST_GROWTH * packed as u64 {
        let problem = format!("the archive grows past the limit of {MOST_GROWTH} times its size");
        (problem, "if you trust it, unpack it yourself")
    } else {
        return Ok(());
    };
    Err(ReadError::new(None, problem, fix))
}

fn damaged(cause: impl Display) -> ReadError {
    let problem = format!("the archive cannot be unpacked: {cause}");
    ReadError::new(
        None,
        problem,
        "it may be cut short: fetch it again, or unpack it yourself",
    )
}

fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut decoder = flate2::bufread::MultiGzDecoder::new(bytes);
    let mut unpacked = Vec::new();
    while (&mut decoder)
        .take(1 << 20)
        .read_to_end(&mut unpacked)
        .map_err(damaged)?
        > 0
    {
        check_growth(bytes.len() - decoder.get_ref().len(), unpacked.len() as u64)?;
    }
    Ok(unpacked)
}

/// The instances of every member, in the archive's order.
fn read_zip(bytes: &[u8], read_unpacked: impl Fn(&[u8]) -> Result<Contents>) -> Result<Contents> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut members, mut declared) = (Vec::new(), 0u64);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        if ["[Content_Types].xml", "mimetype"].contains(&name.as_str()) {
            return Err(ReadError::new(
                None,
                "this is a spreadsheet or a document",
                "save it as CSV",
            ));
        }
        if name == "format.npy" {
            let fix = "save it with scipy.io.mmwrite";
            return Err(ReadError::new(
                None,
                "this is a sparse matrix of SciPy's",
                fix,
            ));
        }
        if !member.is_dir() && !name.starts_with("__MACOSX/") {
            declared = declared.saturating_add(member.size());
            members.push((index, quoted(&name)));
        }
    }
    check_growth(bytes.len(), declared)?;

    let mut all: Option<Contents> = None;
    for (index, name) in &members {
        let member = archive.by_index(*index).map_err(damaged)?;
        let (size, mut unpacked) = (member.size(), Vec::new());
        member
            .take(size + 1)
            .read_to_end(&mut unpacked)
            .map_err(damaged)?;
        if unpacked.len() as u64 != size {
            return Err(damaged(format!("{name} is not of its stated size")));
        }
        let mut one = read_unpacked(&unpacked).map_err(|error| ReadError {
            problem: format!("in {name}: {}", error.problem),
            ..error
        })?;
        if members.len() > 1 {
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
    all.ok_or_else(|| ReadError::new(None, "the archive is empty", "name another file"))
}
