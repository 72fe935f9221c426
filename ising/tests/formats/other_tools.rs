//! Small files as other tools and people write them, each with its optimum by enumeration.

use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use spinsweep_ising::Instance;

use crate::{all_states, gzip, read, read_contents, zip};

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/formats/files")
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap()
}

pub fn optimum(instance: &Instance) -> f64 {
    let energies = all_states(instance.spins()).map(|state| instance.energy(&state));
    instance
        .sense()
        .apply(energies.fold(f64::INFINITY, f64::min))
}

/// `note` is a part of one of the notes, or is empty if there must be none.
#[track_caller]
pub fn gives(bytes: impl AsRef<[u8]>, flags: &str, best: f64, note: &str) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let contents = read_contents(bytes, flags).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let notes = contents.notes.join("\n");
    assert_eq!(optimum(&contents.instances[0]), best, "{text:?}");
    assert!(
        notes.contains(note) && notes.is_empty() == note.is_empty(),
        "{text:?}: {notes}"
    );
}

#[test]
fn each_file_has_its_optimum() {
    for (name, flags, best, note) in [
        ("offset.qs", "", 4.0, "line 1: the constant 10"),
        ("offset.qs.xz", "biqmac", 4.0, "line 1: the constant 10"),
        (
            "offset.qs",
            "qubo",
            3.0,
            "line 1 shows a file of the format `biqmac`",
        ),
        ("scale-offset.qubo", "", 4.0, "multiplied by 2"),
        ("coo-offset.txt", "", 3.0, "the constant 7"),
        (
            "pandas-index-unweighted.csv",
            "maxcut",
            5.0,
            "columns 2 and 3",
        ),
        (
            "pandas-index-four-triples.csv",
            "qubo",
            -6.0,
            "columns 2, 3 and 4",
        ),
        ("unweighted.el", "maxcut", 4.0, ""),
        (
            "unweighted-n-m.txt",
            "maxcut",
            4.0,
            "numbers of vertices and edges",
        ),
        ("unweighted-size-first.txt", "maxcut", 4.0, ""),
        ("dimacs.gph", "maxcut", 4.0, ""),
        ("networkx-default.txt", "maxcut", 8.0, ""),
        ("named-vertices.csv", "maxcut", 4.0, "line 1"),
        ("python-dict.txt", "qubo", -2.0, ""),
        ("triples-list.json", "qubo", -3.0, ""),
        ("bqpjson.json", "", 4.0, ""),
        ("openjij-dense.json", "", -2.0, ""),
        ("model.bqm", "", -8.0, ""),
        ("h-and-J.npz", "spin", -11.0, "`h` as the fields"),
        ("ring.bz2", "maxcut", 4.0, ""),
        ("ring.zst", "maxcut", 4.0, ""),
        ("ring.tar", "maxcut", 4.0, ""),
        ("ring.npz", "maxcut", 4.0, ""),
        (
            "with-readme.zip",
            "maxcut",
            4.0,
            "`README.md` is passed over",
        ),
    ] {
        gives(file(name), flags, best, note);
    }
    let named = read(file("named-vertices.csv"), "maxcut");
    assert_eq!(
        [0, 1, 2, 3].map(|spin| named.label(spin)),
        ["a", "b", "c", "d"]
    );
}

#[test]
fn padding_and_storage_change_nothing() {
    let matrix = read(file("dia_array.npz"), "qubo");
    assert_eq!(optimum(&matrix), -20.0);
    // The first ends in zeros, and the second has skippable frames.
    for name in ["pad.gz", "pzstd.zst"] {
        let packed = read(file(name), "qubo");
        assert!(all_states(6).all(|state| packed.objective(&state) == matrix.objective(&state)));
    }
    let with_junk = [file("pad.gz"), b"junk".to_vec()].concat();
    assert!(read_contents(with_junk, "qubo").is_err());
}

#[test]
fn a_first_row_that_may_be_a_header_is_named_and_can_be_settled_either_way() {
    for (name, flags, as_data, as_header) in [
        ("pandas-default-header.csv", "maxcut", 5.0, 3.0),
        ("pandas-default-header-qubo.csv", "qubo", -1.0, -2.0),
    ] {
        let text = String::from_utf8(file(name)).unwrap();
        gives(&text, flags, as_data, "line 1: ");
        gives(format!("# layout: triples\n{text}"), flags, as_data, "");
        gives(format!("#{text}"), flags, as_header, "");
    }
    let sized = String::from_utf8(file("no-banner.mtx")).unwrap();
    assert_eq!(read_contents(&sized, "spin").unwrap_err().line, Some(2));
    gives(format!("# layout: triples\n{sized}"), "spin", -8.0, "");
    gives(sized.replace("4 4 4", "# 4 4 4"), "spin", -4.0, "");
}

#[test]
fn other_forms_of_the_same_kinds() {
    for (text, flags, best, note) in [
        (
            "# Energy offset: -1.5\n0 1 1\n",
            "spin",
            -2.5,
            "constant -1.5",
        ),
        ("0 1 1 # constant = 2\n", "spin", 1.0, "constant 2"),
        (
            "# weights scaled by 100\n0 1 1\n",
            "spin",
            -1.0,
            "line 1: the comment",
        ),
        ("# scale = 100\n0 1 1\n", "spin", -1.0, "is not applied"),
        (
            "# offset 1\n# offset 2\n0 1 1\n",
            "spin",
            -1.0,
            "line 2: the comment",
        ),
        (
            "c maximize this\np edge 2 1\ne 1 2 3\n",
            "maxcut",
            3.0,
            "line 1: the comment",
        ),
        ("0 1\n1 2\n0 2\n", "maxcut", 2.0, ""),
        ("4 5\n1 2\n2 3\n3 4\n", "maxcut", 4.0, "may be cut short"),
        (
            ",0,1,2\n0,0,1,5\n1,1,2,1\n",
            "maxcut",
            6.0,
            "columns 2, 3 and 4",
        ),
        (
            ",a,b\n0,0,1\n1,1,2\n2,2,3\n",
            "maxcut",
            3.0,
            "columns 2 and 3",
        ),
        ("source,target\n0,1\n1,2\n", "maxcut", 2.0, "line 1"),
        ("ann bob\nbob cy\ncy ann\n", "maxcut", 2.0, ""),
        (
            "x1 x2 -1\nx2 x3 2.5\nx1 x1 -1\nx3 x3 -1\n",
            "qubo",
            -2.0,
            "",
        ),
        (
            "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {'weight': 3}\n",
            "maxcut",
            4.0,
            "",
        ),
        (
            "Q = {(0, 1): np.float64(-2.0), (1,): 1, (): 5}",
            "qubo",
            4.0,
            "",
        ),
        (
            "defaultdict(<class 'float'>, {(0, 1): -1.0})",
            "qubo",
            -1.0,
            "",
        ),
        ("({'a': 1}, {('a', 'b'): 2}, 0.5)", "spin", -2.5, ""),
        (
            r#"{"h": [1, 0], "J": {"(0, 1)": 2}, "vartype": "SPIN", "by": 1}"#,
            "",
            -3.0,
            "`by`",
        ),
        (
            r#"[["a", "b", 2], ["b", "c", 1], ["a", "c", 1]]"#,
            "maxcut",
            3.0,
            "",
        ),
        ("[(0, 1, 2), (1, 2, 1), (0, 2, 1)]", "maxcut", 3.0, ""),
        (
            "[[0, 1, 2], [1, 0, 1], [2, 1, 0]]",
            "maxcut",
            3.0,
            "read as `matrix`",
        ),
    ] {
        gives(text, flags, best, note);
    }
}

#[test]
fn a_kind_that_is_not_read_is_named_with_a_way_to_convert_it() {
    let three_spins = "0 1 2 1\n1 2 3 -1\n0 2 3 1\n0 1 3 1\n2 3 4 1\n1 3 4 1\n";
    for (bytes, kind, tool) in [
        (file("matrix.mat"), "MATLAB", "loadmat"),
        (b"NAME x\nROWS\n N obj\n".to_vec(), "MPS", "as LP"),
        (zip(&[("[Content_Types].xml", b"")]), "Excel", "CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1".to_vec(), "Excel", "CSV"),
        (b"\x80\x04\x95".to_vec(), "pickle", "to_serializable"),
        (three_spins.into(), "three or more", "Python dict"),
    ] {
        let error = read_contents(bytes, "qubo").unwrap_err();
        assert!(
            error.problem.contains(kind) && error.fix.contains(tool),
            "{error}"
        );
    }
}

#[test]
fn python_is_not_evaluated_and_nesting_is_bounded() {
    let nested = (0..5).fold(b"0 1 1\n".to_vec(), |bytes, _| gzip(&bytes));
    for (bytes, cause) in [
        (
            b"{(0, 1): __import__('os').getpid()}".to_vec(),
            "expected a value",
        ),
        (b"{(0, 1): 1 + 1}".to_vec(), "expected `,`"),
        (b"{(0, 1): nan}".to_vec(), "not a finite"),
        (b"{(0, 1): 1,\n(1, 2".to_vec(), "line 2"),
        (
            format!("{{{}", "(".repeat(100_000)).into_bytes(),
            "nested past the limit",
        ),
        (nested, "nested more than"),
    ] {
        let error = read_contents(bytes, "qubo").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_bomb_in_any_compression_is_stopped() {
    // Each of these streams is 8 MiB of zeros, and streams may be joined.
    for name in ["zeros.xz", "zeros.bz2", "zeros.zst"] {
        let stream = std::fs::read(folder().with_file_name("bombs").join(name)).unwrap();
        let error = read_contents(stream.repeat(10_000), "qubo").unwrap_err();
        assert!(error.problem.contains("times its size"), "{name}: {error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn mangled_files_cause_no_panic(
        changes in prop::collection::vec((any::<Index>(), 0..4, prop_oneof![any::<u8>(), select(b"012 \n,'\"#[](){}:-.ce".to_vec())]), 1..4),
    ) {
        for entry in std::fs::read_dir(folder()).unwrap() {
            let mut bytes = std::fs::read(entry.unwrap().path()).unwrap();
            for (at, change, byte) in &changes {
                let at = at.index(bytes.len());
                match change { 0 | 1 => bytes[at] = *byte, 2 => bytes.insert(at, *byte), _ => bytes.truncate(at + 1) }
            }
            match read_contents(&bytes, "qubo").or_else(|_| read_contents(&bytes, "")) {
                Ok(contents) => prop_assert!(contents.instances[0].baseline().is_finite()),
                Err(error) => prop_assert!(!error.fix.is_empty()),
            }
        }
    }
}
