//! gzip, xz, bzip2 and zstd, unpacked within limits that stop a decompression bomb early.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, BufRead, Read};

use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};

use super::{MAX_FILE_BYTES, ReadError, Result};
use crate::memory;

/// Any file may unpack to this much, and to [`MOST_GROWTH`] times its own size beyond that.
const FREE_BYTES: u64 = 32 << 20;
const MOST_GROWTH: u64 = 200;
/// What xz's strongest preset needs, several times over.
const XZ_DICTIONARY_KIBIBYTES: u32 = 256 << 10;

/// What all the layers of one file have unpacked to so far.
pub(super) struct Growth {
    file_bytes: u64,
    unpacked: Cell<u64>,
}

impl Growth {
    pub fn of(file: &[u8]) -> Self {
        Self {
            file_bytes: file.len() as u64,
            unpacked: Cell::new(0),
        }
    }

    /// Counts `more` unpacked bytes, and fails if the file has then grown too much.
    pub fn add(&self, more: u64) -> Result<()> {
        self.unpacked.set(self.unpacked.get().saturating_add(more));
        check(self.file_bytes, self.unpacked.get())
    }
}

fn check(packed: u64, unpacked: u64) -> Result<()> {
    let (problem, fix) = if unpacked > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 30;
        (
            format!("the archive unpacks to more than the limit of {limit} GiB"),
            "split it",
        )
    } else if unpacked > FREE_BYTES + MOST_GROWTH * packed {
        let problem = format!("the archive grows past the limit of {MOST_GROWTH} times its size");
        (problem, "if you trust it, unpack it yourself")
    } else {
        return Ok(());
    };
    Err(ReadError::new(None, problem, fix))
}

pub(super) fn damaged(cause: impl Display) -> ReadError {
    let problem = format!("the archive cannot be unpacked: {cause}");
    ReadError::new(
        None,
        problem,
        "it may be cut short: fetch it again, or unpack it yourself",
    )
}

/// Packed bytes, which say how many of them a decoder has taken.
struct Input<'a> {
    bytes: &'a [u8],
    taken: &'a Cell<usize>,
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.bytes[self.taken.get()..]).read(buffer)?;
        self.taken.set(self.taken.get() + count);
        Ok(count)
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(&self.bytes[self.taken.get()..])
    }

    fn consume(&mut self, count: usize) {
        self.taken.set(self.taken.get() + count);
    }
}

/// The compression's name and the unpacked bytes, or `None` if `bytes` are not compressed.
pub(super) fn unpack(bytes: &[u8], growth: &Growth) -> Result<Option<(&'static str, Vec<u8>)>> {
    let (taken, mut unpacked) = (Cell::new(0), Vec::new());
    let input = || Input {
        bytes,
        taken: &taken,
    };
    let mut drain = |decoder: &mut dyn Read| loop {
        const STEP: usize = 1 << 20;
        if unpacked.capacity() - unpacked.len() < STEP {
            memory::check(2 * unpacked.capacity() as u64)?;
        }
        match decoder
            .take(STEP as u64)
            .read_to_end(&mut unpacked)
            .map_err(damaged)?
        {
            0 => return Ok::<(), ReadError>(()),
            more => growth.add(more as u64)?,
        }
        // A bomb is stopped by how fast it grows, long before it has been read to its end.
        check(taken.get() as u64, unpacked.len() as u64)?;
    };
    let name = match bytes {
        [0x1f, 0x8b, ..] => {
            // Zeros may follow the last member.
            while bytes[taken.get()..].iter().any(|&byte| byte != 0) {
                drain(&mut flate2::bufread::GzDecoder::new(input()))?;
            }
            "gzip"
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            let mut decoder =
                lzma_rust2::XzReader::new_mem_limit(input(), true, XZ_DICTIONARY_KIBIBYTES);
            drain(&mut decoder).map(|()| "xz")?
        }
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
            drain(&mut bzip2::read::MultiBzDecoder::new(input())).map(|()| "bzip2")?
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            while taken.get() < bytes.len() {
                let mut frame = match StreamingDecoder::new(input()) {
                    Err(FrameDecoderError::ReadFrameHeaderError(
                        ReadFrameHeaderError::SkipFrame { length, .. },
                    )) if length as usize <= bytes.len() - taken.get() => {
                        input().consume(length as usize);
                        continue;
                    }
                    frame => frame.map_err(damaged)?,
                };
                drain(&mut frame)?;
                let stated = frame.decoder.get_checksum_from_data();
                if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
                    return Err(damaged("its checksum is wrong"));
                }
            }
            "zstd"
        }
        _ => return Ok(None),
    };
    Ok(Some((name, unpacked)))
}
