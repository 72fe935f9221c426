//! Files that must be refused, with the line and the cause.

use crate::{gzip, npy, read_contents, zip};

#[track_caller]
fn is_refused(bytes: impl AsRef<[u8]>, flags: &str, line: Option<usize>, cause: &str) {
    let error = read_contents(bytes, flags).unwrap_err();
    assert!(
        error.line == line && error.to_string().contains(cause),
        "{error}"
    );
}

#[test]
fn faults_in_text_are_placed() {
    for (text, line, cause) in [
        (
            "3 3\n1 2 1\n2 3 1\n",
            3,
            "states 3 entries, but there are 2",
        ),
        (
            "3 1\n1 2 1\n2 3 1\n",
            3,
            "states 1 entries, but there are 2",
        ),
        ("3 2\n1 2 1\n2 3", 3, "cut short"),
        ("3 1\r\n\r\n1 4 1\r\n", 3, "index 4 is out"),
        ("3 2\n2 3 1\n0 1 1\n", 3, "index 0 is out"),
        ("3 2\n0 1 1\n2 3 1\n", 3, "index 3 is out"),
        ("2\n3 1\n1 2 1\n", 3, "states 2 instances"),
        ("1,2,NA\n2,3,1\n", 1, "`NA` is not a number"),
        ("10\n", 1, "ends after one number"),
        ("0\n0\n1\n", 3, "expected a header"),
        ("1 2 NaN\n", 1, "not a finite"),
        ("1 2 1\n2 3 -inf\n", 2, "not a finite"),
        ("1 2 1e999\n", 1, "not a finite"),
        ("1 2 1\n1.5 2 1\n", 2, "label `1.5`"),
        ("1 2 1\n2 3 1 4\n", 2, "expected a triple"),
        ("1 2 1\nthe end\n", 2, "expected a triple"),
        ("1,2,1\n#REF!,2,1\n", 2, "#REF!"),
        ("1\t2\t1,500\n", 1, "decimals or thousands"),
        ("1;2;1.500\n2;3;0,5\n", 2, "may group thousands"),
        ("0 1 1\n1 0 1\n1 1 0\n", 1, "# layout: matrix"),
        ("0 1\n-2 0\n", 2, "neither symmetric nor triangular"),
        ("0 1 0 0\n1 0 0 0\n0 0 0 0\n", 1, "must be square"),
        (
            "a,b,c,d\n0,1,0,0\n1,0,0,0\n0,0,0,0\n",
            2,
            "a row may be missing",
        ),
        ("0,1,0,0\n1,,0,0\n0,0,0,0\n0,0,0,0\n", 2, "a cell is empty"),
        ("p qubo 0 3 1 1\n0 1 1\n", 2, "1 diagonal lines"),
        ("# vartype=INTEGER\n0 1 1\n", 1, "unknown vartype"),
        (
            "%%MatrixMarket matrix coordinate complex general\n1 1 0\n",
            1,
            "not an instance",
        ),
        ("{\"variable_labels\": [0,\n1", 2, "cut short"),
        ("1000000000000 1\n1 2 1\n", 1, "over the limit"),
        ("5 1e12\n1 2 1\n", 1, "over the limit"),
        ("100000000 2000000000\n1 2 1\n", 2, "but there are 1"),
        ("2\n100000000 0\n100000000 0\n", 3, "the limit"),
    ] {
        is_refused(text, "spin", Some(line), cause);
    }
}

#[test]
fn a_meaning_is_never_guessed_or_overruled() {
    is_refused("2 1\n1 2 1\n", "", None, "maxcut");
    is_refused(
        "# vartype=SPIN\n0 1 1\n",
        "ising",
        None,
        "states the format `spin`",
    );
    let lopsided = read_contents("0 1\n-2 0\n", "").unwrap_err().fix;
    assert!(lopsided.contains("qubo") && !lopsided.contains("maxcut"));
}

#[test]
fn faults_of_a_whole_file() {
    is_refused("# nothing\n", "spin", None, "no numbers");
    is_refused("0 1 1e308\n1 2 1e308\n", "spin", None, "overflow");
    is_refused(
        npy("<f8", "False", "1000000, 1000000", []),
        "spin",
        None,
        "cut short",
    );
    is_refused(
        npy("<f8", "False", "1, 1", f64::NAN.to_le_bytes()),
        "spin",
        None,
        "not a finite",
    );
    is_refused(
        npy("|O", "False", "1, 1", []),
        "spin",
        None,
        "not supported",
    );
    is_refused(&gzip(b"0 1 1\n1 2 1\n")[..20], "spin", None, "cut short");
}

#[test]
fn decompression_bombs_are_stopped() {
    // Members of a gzip file may be joined: this one would unpack to 10 GiB.
    is_refused(
        gzip(&vec![b'\n'; 1 << 20]).repeat(10_240),
        "spin",
        None,
        "times its size",
    );
    let mut archive = zip(&[("a", b"0 1 1\n")]);
    let entry = archive
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    archive[entry + 27] = 0x7f;
    is_refused(&archive, "spin", None, "times its size");
    (archive[entry + 24], archive[entry + 27]) = (2, 0);
    is_refused(&archive, "spin", None, "cannot be unpacked");
}
