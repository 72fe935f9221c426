//! One problem in every layout, and as people and their tools save it.

use crate::{gzip, npy, read, read_contents, zip};

const CLEAN: &str = "1 2 1.5\n2 3 -2\n3 4 1000\n1 1 0.25\n";
const MATRIX: [f64; 16] = [
    0.25, 1.5, 0., 0., 0., 0., -2., 0., 0., 0., 0., 1e3, 0., 0., 0., 0.,
];

#[track_caller]
fn is_the_clean_one(bytes: impl AsRef<[u8]>, layout: &str, notes: usize) {
    assert_eq!(
        read(&bytes, "spin").identity(),
        read(CLEAN, "spin").identity()
    );
    let contents = read_contents(bytes, "spin").unwrap();
    assert_eq!(
        (contents.layout.name(), contents.notes.len()),
        (layout, notes),
        "{:?}",
        contents.notes
    );
}

#[test]
fn separators_and_line_endings() {
    for text in [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', " # note, with; marks\n\n"),
        CLEAN.replace(' ', "\t").replace('.', ","),
        CLEAN.replace('.', ","),
        CLEAN.replace(' ', ", "),
        CLEAN.replace(' ', ",").replace('\n', ",,\n,,,\n"),
        CLEAN.replace(' ', ";").replace('.', ","),
        CLEAN.replace(' ', "\u{a0}").replace('-', "−"),
        CLEAN.replace('\n', ";\n") + "\x1a",
        "\"1\",\"2\",\"1.5\"\n2.0,3e0,-2.\n3,4,1_000\n1,1,+25D-2".into(),
    ] {
        is_the_clean_one(text, "triples", 0);
    }
}

#[test]
fn encodings_and_archives() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{CLEAN}");
        is_the_clean_one(&text, "triples", 0);
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            is_the_clean_one(
                text.encode_utf16().flat_map(bytes).collect::<Vec<_>>(),
                "triples",
                0,
            );
        }
    }
    is_the_clean_one([b"# caf\xe9\n", CLEAN.as_bytes()].concat(), "triples", 0);
    is_the_clean_one(gzip(CLEAN.as_bytes()), "triples", 0);
    let array = npy(
        "<f8",
        "False",
        "4, 4",
        MATRIX.into_iter().flat_map(f64::to_le_bytes),
    );
    is_the_clean_one(zip(&[("J.npy", &array)]), "npy", 0);
    assert_eq!(
        read_contents(zip(&[("a.npy", &array), ("b.npy", &array)]), "spin")
            .unwrap()
            .instances
            .len(),
        2
    );
}

#[test]
fn what_is_passed_over_is_noted() {
    for title in ["i,j,w", "16", "lattice 4 4", "Résultats du 3 mai"] {
        is_the_clean_one(format!("{title}\n{CLEAN}"), "triples", 1);
    }
    is_the_clean_one(format!("4 4 J\n{CLEAN}"), "edge-list", 1);
    is_the_clean_one(CLEAN.replace("2 3 -2", "2 3 -5\n3 2 3"), "triples", 1);
    assert!(read_contents(CLEAN, "maxcut").unwrap().notes[0].contains("never cut"));
}

#[test]
fn named_columns_may_come_in_any_order() {
    is_the_clean_one(
        "Weight,Source,Target\n1.5,1,2\n-2,2,3\n1000,3,4\n.25,1,1",
        "triples",
        2,
    );
    is_the_clean_one(
        ",i,j,w,note\n0,1,2,1.5,a\n1,2,3,-2,b\n2,3,4,1000,c\n3,1,1,.25,d",
        "triples",
        2,
    );
}

#[test]
fn lists_with_headers() {
    is_the_clean_one(format!("4e0 4\n{CLEAN}"), "edge-list", 0);
    is_the_clean_one(
        format!("%%MatrixMarket matrix coordinate real general\n% note\n4 4 4\n{CLEAN}"),
        "matrix-market",
        0,
    );
    is_the_clean_one(
        "%%MatrixMarket matrix array real symmetric\n4 4\n.25\n1.5\n0\n0\n0\n-2\n0\n0\n1e3\n0",
        "matrix-market",
        0,
    );
    let several = read_contents(format!("2\n9 0\n4 4\n{CLEAN}"), "orlib")
        .unwrap()
        .instances;
    assert_eq!(
        several.iter().map(|one| one.spins()).collect::<Vec<_>>(),
        [9, 4]
    );
    let qbsolv =
        "# vartype: BINARY\nc 1 2\np qubo 0 4 1 3\n0 0 .25\nc links\n0 1 1.5\n1 2 -2\n2 3 1000";
    assert_eq!(read(qbsolv, "").identity(), read(CLEAN, "qubo").identity());
    let gaps = read("# vartype=SPIN\n99999999999 7 1\n7 0 1", "");
    assert_eq!([0, 1, 2].map(|i| gaps.label(i)), ["0", "7", "99999999999"]);
}

#[test]
fn matrices_with_and_without_names() {
    let rows = [".25,1.5,0,0", "1.5,0,-2,0", "0,-2,0,1000", "0,0,1000,0"];
    let named = |names: [&str; 4]| {
        names
            .iter()
            .zip(rows)
            .map(|(name, row)| format!("{name},{row}\n"))
            .collect::<String>()
    };
    let (letters, plain) = (named(["node a", "b", "\"c,d\"", "e"]), rows.join("\n"));
    is_the_clean_one(&plain, "matrix", 0);
    is_the_clean_one(format!("[[{}]]", rows.join("],\n [")), "matrix", 0);
    for (text, last) in [
        (format!("4\n{plain}"), "3"),
        (format!("a,b,c,d\n{plain}"), "d"),
        (format!("1,2,3,4\n{plain}"), "4"),
        (format!(",node a,b,\"c,d\",e\n{letters}"), "e"),
        (format!("id,node a,b,\"c,d\",e\n{letters}"), "e"),
        (format!(",5,7,9,8\n{}", named(["5", "7", "9", "8"])), "8"),
        (letters, "e"),
    ] {
        is_the_clean_one(&text, "matrix", 1);
        assert_eq!(read(text, "spin").label(3), last);
    }
    let narrow = MATRIX
        .into_iter()
        .flat_map(|weight| (weight as f32).to_be_bytes());
    is_the_clean_one(npy(">f4", "True", "4, 4", narrow), "npy", 0);
}

#[test]
fn three_by_three_is_read_as_it_is_marked() {
    let rows = "0 1 1\n1 0 1\n1 1 0";
    assert_eq!(read(format!("# layout: matrix\n{rows}"), "spin").spins(), 3);
    assert_eq!(
        read(format!("# Layout = triples\n{rows}"), "spin").spins(),
        2
    );
    assert_eq!(read("0 -1 1\n-1 0 1\n1 1 0", "spin").couplings(), 3);
}
