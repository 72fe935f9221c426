//! Random problems in every layout are cut short, given a stray line or reordered. Each is then read
//! as the same problem or refused, wherever its layout can tell.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde::Deserialize;
use serde_json::json;
use spinsweep_ising::Instance;
use spinsweep_ising::formats::{Conversion, Format, Layout, WriteOptions};

use crate::{all_states, gzip, read, read_contents, written, zip};

const STRAYS: [&str; 7] = [
    "that is all we have",
    "Total weight: twelve",
    "---",
    "end",
    "n 1 5",
    "e 1 2",
    "1 2 3 4 5 6 7 8 9 10 11",
];

/// What a layout can tell of damage.
#[derive(Clone, Copy, PartialEq, Deserialize)]
enum Structure {
    /// Brackets, lengths or a checksum show any cut.
    Sealed,
    /// Entries in any order, below a header that counts them.
    Counted,
    /// Rows whose order is their meaning.
    Square,
    /// Numbered entries with no count: a cut leaves a smaller problem.
    Bare,
    /// The same with names or an index, so that a word and two numbers are an entry too.
    Named,
}

struct Sample {
    name: String,
    bytes: Vec<u8>,
    flags: String,
    structure: Structure,
    objectives: Vec<f64>,
}

fn objectives(instance: &Instance) -> Vec<f64> {
    let states = all_states(instance.spins().min(10));
    let fits = |state: &spinsweep_ising::State| state.spins().len() == instance.spins();
    Vec::from_iter(states.filter(fits).map(|state| instance.objective(&state)))
}

impl Sample {
    /// Every damaged form that the layout can tell from another problem.
    fn damaged(&self, random: &mut ChaCha8Rng) -> Vec<Vec<u8>> {
        let lines = Vec::from_iter(self.bytes.split_inclusive(|&byte| byte == b'\n'));
        let length = |lines: &[&[u8]]| lines.iter().map(|line| line.len()).sum::<usize>();
        let cuts = match self.structure {
            Structure::Sealed => 0..self.bytes.len(),
            // Less than two rows is a small file of another layout, and a cut in the last number
            // leaves another number.
            Structure::Counted | Structure::Square => {
                length(&lines[..2])..length(&lines[..lines.len() - 1]) + 1
            }
            Structure::Bare | Structure::Named => 0..0,
        };
        let step = 1 + cuts.len() / 200;
        let mut forms = Vec::from_iter(cuts.step_by(step).map(|end| self.bytes[..end].to_vec()));
        if str::from_utf8(&self.bytes).is_err() {
            return forms;
        }
        let mut strays = Vec::from(STRAYS.map(|stray| format!("{stray}\n").into_bytes()));
        match self.structure {
            Structure::Named => {
                strays.retain(|stray| !stray.starts_with(b"n ") && !stray.starts_with(b"e "))
            }
            Structure::Counted => strays.push(lines[lines.len() - 1].to_vec()),
            _ => {}
        }
        for at in 0..=lines.len() {
            let with = |stray: &Vec<u8>| [&lines[..at], &[stray], &lines[at..]].concat().concat();
            forms.extend(strays.iter().map(with));
        }
        if !matches!(self.structure, Structure::Sealed | Structure::Square) {
            forms.extend((0..20).map(|_| {
                let mut lines = lines.clone();
                for last in 1..lines.len() {
                    lines.swap(last, random.next_u32() as usize % (last + 1));
                }
                lines.concat()
            }));
        }
        forms
    }

    /// The damaged forms that are read as another problem, with no note that they may be cut short.
    fn misread(&self, random: &mut ChaCha8Rng) -> Vec<String> {
        let whole = read_contents(&self.bytes, &self.flags);
        let whole = whole.unwrap_or_else(|error| panic!("{}: {error}", self.name));
        assert_eq!(
            objectives(&whole.instances[0]),
            self.objectives,
            "{}",
            self.name
        );
        let is_misread = |bytes: &Vec<u8>| {
            read_contents(bytes, &self.flags).is_ok_and(|contents| {
                let is_doubted = contents.notes.iter().any(|note| note.contains("cut short"));
                objectives(&contents.instances[0]) != self.objectives && !is_doubted
            })
        };
        let describe =
            |bytes: Vec<u8>| format!("{}: {:?}", self.name, String::from_utf8_lossy(&bytes));
        let damaged = self.damaged(random).into_iter();
        damaged.filter(is_misread).take(1).map(describe).collect()
    }
}

/// A ring with chords, so that every variable is in a pair. Each entry has `i < j`.
fn random_entries(random: &mut ChaCha8Rng) -> (usize, Vec<(usize, usize, i32)>) {
    let size = 4 + random.next_u32() as usize % 4;
    let mut entries = Vec::new();
    for j in 0..size {
        for i in 0..j {
            let weight = [-12, -3, -1, 1, 2, 5][random.next_u32() as usize % 6];
            if j - i == 1 || j - i == size - 1 || random.next_u32().is_multiple_of(2) {
                entries.push((i, j, weight));
            }
        }
    }
    (size, entries)
}

/// One problem as we write it, and as people do.
fn samples(random: &mut ChaCha8Rng, format: Format) -> Vec<Sample> {
    use Structure::{Bare, Counted, Named, Sealed, Square};
    let (size, entries) = random_entries(random);
    let lines = |line: fn(usize, usize, i32) -> String| -> String {
        entries
            .iter()
            .map(|&(i, j, w)| line(i, j, w) + "\n")
            .collect()
    };
    let (count, triples) = (entries.len(), lines(|i, j, w| format!("{i} {j} {w}")));
    let instance = read(format!("# layout: triples\n{triples}"), format.name());
    let mut matrix = vec![vec![0; size]; size];
    entries.iter().for_each(|&(i, j, w)| matrix[i][j] = w);
    let edges = lines(|i, j, w| format!("e {} {} {w}", i + 1, j + 1));
    let texts = [
        ("from 0", Counted, format!("{size} {count}\n{triples}")),
        ("dimacs", Counted, format!("p edge {size} {count}\n{edges}")),
        ("named", Named, lines(|i, j, w| format!("x{i} x{j} {w}"))),
        (
            "networkx",
            Bare,
            lines(|i, j, w| format!("{i} {j} {{'weight': {w}}}")),
        ),
        (
            "dict",
            Sealed,
            format!("{{\n{}}}\n", lines(|i, j, w| format!("({i}, {j}): {w},"))),
        ),
        (
            "lists",
            Sealed,
            format!("[\n{}]\n", lines(|i, j, w| format!("[{i}, {j}, {w}],"))),
        ),
        (
            "keyed lists",
            Sealed,
            format!("{:#}\n", json!({ "J": entries })),
        ),
        (
            "printed matrix",
            Sealed,
            format!("{matrix:?}\n").replace("], ", "],\n"),
        ),
        (
            "keyed matrix",
            Sealed,
            format!("{}\n", json!({ "Q": matrix })),
        ),
    ];
    let mut files =
        Vec::from(texts.map(|(name, structure, text)| (name, structure, text.into_bytes())));
    files.push(("gzip", Sealed, gzip(triples.as_bytes())));
    files.push(("zip", Sealed, zip(&[("a", triples.as_bytes())])));
    for layout in Layout::ALL {
        let options = WriteOptions {
            format: Some(format),
            layout: Some(layout),
            drop_offset: false,
        };
        let structure = match layout {
            Layout::Triples => Bare,
            Layout::Matrix => Square,
            Layout::DimodJson | Layout::Npy => Sealed,
            _ => Counted,
        };
        if layout != Layout::Qbsolv || format == Format::Qubo {
            let conversion = Conversion::new(&instance, &options).unwrap();
            files.push((layout.name(), structure, written(&conversion)));
        }
    }
    let sample = |(name, structure, bytes): (&str, _, _)| Sample {
        name: name.into(),
        bytes,
        flags: format.name().into(),
        structure,
        objectives: objectives(&instance),
    };
    files.into_iter().map(sample).collect()
}

#[track_caller]
fn none_is_misread(samples: &[Sample]) {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let misread = Vec::from_iter(
        samples
            .iter()
            .flat_map(|sample| sample.misread(&mut random)),
    );
    assert!(misread.is_empty(), "{}", misread.join("\n"));
}

#[test]
fn damage_gives_the_same_problem_or_a_refusal() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let formats = [Format::Qubo, Format::Spin].repeat(10).into_iter();
    none_is_misread(&Vec::from_iter(
        formats.flat_map(|format| samples(&mut random, format)),
    ));
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn the_real_libraries_files_have_their_objectives_and_damage_changes_none() {
    let folder = tempfile::tempdir().unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/write_files.py");
    let printed = crate::python_writes(&[script], folder.path());
    let sample = |line: &str| {
        let (name, flags, structure, objectives): (String, _, _, _) =
            serde_json::from_str(line).unwrap();
        Sample {
            bytes: std::fs::read(folder.path().join(&name)).unwrap(),
            name,
            flags,
            structure,
            objectives,
        }
    };
    let samples = Vec::from_iter(str::from_utf8(&printed).unwrap().lines().map(sample));
    assert!(samples.len() > 300);
    none_is_misread(&samples);
}
