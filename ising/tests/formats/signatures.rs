//! A file that announces its kind is read as that kind or refused, and what fits two kinds is refused.

use crate::other_tools::gives;
use crate::{read, read_contents};

#[track_caller]
fn is_refused(text: &str, flags: &str, cause: &str) {
    let error = read_contents(text, flags).expect_err(text).to_string();
    assert!(error.contains(cause), "{text:?}: {error}");
}

#[test]
fn a_dimacs_graph_is_read_as_one_or_refused() {
    gives(
        "p edge 3 2\nn 1 5\ne 1 2\ne 2 3\n",
        "maxcut",
        2.0,
        "line 2: the vertices' weights",
    );
    for stated in [4, 2] {
        let both_ways = format!("p edge 3 {stated}\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n");
        gives(both_ways, "maxcut", 2.0, "count once");
    }
    gives(
        "p edge 3 4\ne 1 2\ne 2 3\n",
        "maxcut",
        2.0,
        "from both its ends",
    );
    for (text, cause) in [
        (
            "p edge 4 5\ne 1 2\ne 2 3\ne 3 4\n",
            "states 5 edges, but there are 3",
        ),
        (
            "p edge 3 4\ne 1 2\ne 2 1\n",
            "states 4 edges, but there are 2",
        ),
        (
            "A title\np edge 3 2\ne 1 2\nx 2 3\ne 2 3\n",
            "line 4: expected an edge",
        ),
        ("p flow 3 2\ne 1 2\ne 2 3\n", "of the kind `flow`"),
        ("e 1 2\ne 2 3\ne 1 3\n", "no line `p edge n m`"),
    ] {
        is_refused(text, "maxcut", cause);
    }
}

#[test]
fn free_text_is_no_graph() {
    for (text, cause) in [
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:07\nsize 1234\n",
            "Git LFS pointer",
        ),
        ("<!DOCTYPE html>\n<html lang=en>\n", "web page"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ("Not Found\n", "looks like text"),
        ("Error code 404\n", "looks like text"),
        ("G1 11624\nG2 11620\n", "looks like text"),
        (
            "size = 5\nseed = 7\nsweeps = 9\n",
            "expected a row of numbers",
        ),
    ] {
        is_refused(text, "maxcut", cause);
    }
    gives("# layout: pairs\nann bob\n", "maxcut", 1.0, "");
    gives("My graph\nfrom Tuesday\n1 2 3\n", "maxcut", 3.0, "title");
    gives("x1 x2 3\n", "maxcut", 3.0, "");
    gives("n = 2\nm = 1\nseed = 7\n1 2 3\n", "maxcut", 3.0, "title");
}

#[test]
fn a_faulty_first_edge_is_no_title() {
    let others = "bob,cy,2\ncy,dan,1\nann,dan,-1\n";
    for first in ["ann,bob,n/a", "ann,bob,", "ann,bob,1\nsource,target,weight"] {
        is_refused(
            &format!("{first}\n{others}"),
            "maxcut",
            "looks like an edge",
        );
    }
    gives(format!("ann,bob,cost\n{others}"), "maxcut", 3.0, "title");
    is_refused(
        "source,target,weight\n,ann,1\n,bob,1\n,cy,2\n",
        "maxcut",
        "the 3 cells that line 1 names",
    );
}

#[test]
fn a_matrix_under_a_key_is_a_matrix() {
    gives(
        r#"{"Q": [[1, -3], [0, 1]], "offset": 4.5}"#,
        "qubo",
        3.5,
        "",
    );
    let four =
        r#"{"Q": [[1, -3, 0, 0], [0, 1, 2, 0], [0, 0, -4, 0], [0, 0, 0, 1]], "offset": 4.5}"#;
    gives(four, "qubo", 0.5, "");
    is_refused(&four.replace("-4", "null"), "qubo", "is not a number");
    let with_fields = r#"{"h": [1, -1, 0], "J": [[0, 1, 2], [1, 0, 3], [2, 3, 0]]}"#;
    gives(with_fields, "spin", -4.0, "read as `matrix`");
    gives(
        r#"{"J": [[0, 4, 1], [0, 5, 1], [1, 4, -1]]}"#,
        "spin",
        -3.0,
        "",
    );
    assert_eq!(read(with_fields, "spin").spins(), 3);
    gives(
        r#"{"Q": [[0, 0, -1], [1, 1, -2], [0, 1, 4]]}"#,
        "qubo",
        -2.0,
        "read as `triples`",
    );
    is_refused(
        r#"{"h": [1], "J": [[0, -1], [-1, 0]]}"#,
        "spin",
        "one list of 2 numbers",
    );
    is_refused(
        r#"{"Q": [[1, 0.5, 2], [0, 1, 2]]}"#,
        "qubo",
        "no square matrix",
    );
}

#[test]
fn a_spin_that_is_coupled_to_itself_gives_a_constant() {
    let model = "({0: 1, 1: 0}, {(0, 0): 3, (0, 1): -1})";
    gives(model, "spin", 1.0, "the constant 3");
    gives(model, "ising", -5.0, "the constant -3");
    gives("({0: 1}, {(0, 0): -3})", "qubo", -2.0, "repeat a pair");
    gives(
        r#"{"h": [1, 0], "J": [[3, -1], [-1, 0]]}"#,
        "spin",
        1.0,
        "the constant 3",
    );
    gives("{(0, 0): 3, (0, 1): -1}", "spin", -4.0, "");
}

#[test]
fn numbers_that_fit_two_layouts_are_refused_until_a_comment_settles_it() {
    for (text, list, as_list, as_matrix) in [
        ("[[0, 1, -5], [1, 2, -2], [0, 2, 1]]", "triples", -6.0, -4.0),
        (
            "{'Q': [[1, 2, -9], [4, 5, -6], [7, 8, 9]]}",
            "triples",
            -15.0,
            0.0,
        ),
        ("0 1\n1 2\n", "pairs", 2.0, 1.0),
        ("0,1\n0,2\n2,1\n", "pairs", 2.0, 2.0),
    ] {
        let flags = if list == "pairs" { "maxcut" } else { "qubo" };
        is_refused(text, flags, &format!("`# layout: {list}`"));
        for (layout, best) in [(list, as_list), ("matrix", as_matrix)] {
            let instance = read(format!("# layout: {layout}\n{text}"), flags);
            assert_eq!(
                crate::other_tools::optimum(&instance),
                best,
                "{layout}: {text}"
            );
        }
    }
    is_refused("0,1,2\n0,1,5\n1,2,1\n2,3,1\n", "maxcut", "pandas");
    is_refused("4 4 3\n2 1 1\n3 2 1\n4 3 1\n", "maxcut", "Matrix Market");
    is_refused(
        "4 6\n1 2\n2 3\n3 4\n",
        "maxcut",
        "states 6 edges, but there are 3",
    );
}

#[test]
fn a_header_may_stand_above_indices_from_0() {
    for text in ["3 3\n0 1 1\n1 2 2\n0 2 3\n", "3 3\n1 2 2\n0 1 1\n0 2 3\n"] {
        gives(text, "maxcut", 5.0, "");
        let instance = read(text, "maxcut");
        assert_eq!(instance.label(0), "0");
        assert_eq!(
            instance.identity(),
            read("3 3\n1 2 1\n2 3 2\n1 3 3\n", "maxcut").identity()
        );
    }
}

#[test]
fn pairs_that_are_listed_both_ways_count_once_on_request() {
    let both_ways = "0 1 2\n1 0 2\n1 2 -1\n2 1 -1\n";
    gives(both_ways, "ising", -6.0, "every pair is listed twice");
    gives(both_ways, "ising", -6.0, "--pairs-once");
    gives(both_ways, "ising --pairs-once", -3.0, "");
    gives(
        "0 1 2\n1 0 2\n2 1 -1\n0 0 1\n",
        "ising --pairs-once",
        -4.0,
        "",
    );
    gives("1 -3\n-3 1\n", "qubo --pairs-once", -1.0, "");
    is_refused(
        "4 7 2\n7 4 3\n",
        "ising --pairs-once",
        "(4, 7) has the weight 2 and (7, 4) has 3",
    );
}

#[test]
fn a_scale_multiplies_the_objective_with_its_constant() {
    gives(
        "# offset = 4\n0 1 2\n1 1 1\n",
        "spin --scale=0.5",
        0.5,
        "constant 4",
    );
    for scale in ["0", "-1", "NaN", "inf"] {
        is_refused("0 1 2\n", &format!("spin --scale={scale}"), "above 0");
    }
}
