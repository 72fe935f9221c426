//! Messages as lines of checksummed JSON, which can be told from whatever else shares their stream:
//! a login banner, a start-up file's chatter, Slurm's notices, or a line torn by a kill.

use serde::Serialize;
use serde::de::DeserializeOwned;

const MARK: &[u8] = b"@spinsweep ";
const SUM_DIGITS: usize = 16;

pub(crate) enum Line<T> {
    Message(T),
    /// Not ours.
    Noise(String),
    /// Ours, but changed on the way.
    Damaged,
    /// Intact, but not a message of this version.
    Unknown,
}

/// The line starts with a newline, in case other output on the stream has left a line unfinished.
pub(crate) fn encode(message: &impl Serialize) -> Vec<u8> {
    let json = serde_json::to_vec(message).expect("messages hold only text and numbers");
    let sum = blake3::hash(&json).to_hex();
    [
        b"\n",
        MARK,
        &sum.as_bytes()[..SUM_DIGITS],
        b" ",
        &json,
        b"\n",
    ]
    .concat()
}

pub(crate) fn decode<T: DeserializeOwned>(line: &[u8]) -> Line<T> {
    let line = line.trim_ascii_end();
    let Some(rest) = line.strip_prefix(MARK) else {
        return Line::Noise(String::from_utf8_lossy(line).into_owned());
    };
    match rest.split_at_checked(SUM_DIGITS + 1) {
        Some((sum, json))
            if sum[..SUM_DIGITS] == blake3::hash(json).to_hex().as_bytes()[..SUM_DIGITS] =>
        {
            serde_json::from_slice(json).map_or(Line::Unknown, Line::Message)
        }
        _ => Line::Damaged,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_or_torn_line_is_never_a_message() {
        let sent = encode(&[0.1 + 0.2, -4.75]);
        let line = sent.trim_ascii();
        assert!(
            matches!(decode::<[f64; 2]>(line), Line::Message(read) if read == [0.1 + 0.2, -4.75])
        );
        assert!(matches!(decode::<String>(line), Line::Unknown));
        for position in (0..line.len()).filter(|&position| line[position] != b' ') {
            let mut changed = line.to_vec();
            changed[position] ^= 1;
            for bad in [&changed, &line[..position]] {
                assert!(matches!(
                    decode::<[f64; 2]>(bad),
                    Line::Noise(_) | Line::Damaged
                ));
            }
        }
    }
}
