//! Files that state whole problems: LP, OPB, CNF, WCNF, dimod's constrained model, and long terms.

use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};
use spinsweep_ising::Instance;

use crate::{all_states, read, read_contents, trials};

const LP: &str = "\\ a comment\nMaximize\n value: 3 x + 2.5e0y - z[1,2]\n  + [ 4 x * y - 2 n ^ 2 ] / 2 + 3 n + 1\nSubject To\n load: 2 x + 3 y\n + n <= 4\n -1 <= x - z[1,2] <= 0\n pair: [ x * n ] >= 1\nBounds\n -1 <= n <= 2\nBinary\n x y z[1,2]\nGeneral\n n\nEnd\n";
const OPB: &str = "* #variable= 3 #constraint= 2\nmin: -2 x1 x10 +3 ~x2 -1 x1 ~x2 x10 -1 x10;\n+1 x1 +1 x2 +1 x10 <= 2 ;\n+2 x1 x2 +1 ~x10>=1;\n";
const CNF: &str = "c a comment\np cnf 3 5\n1 2 3 0 -1 0\n-2\n 0\n-3 0\n1 -1 0\n%\n0\n";
const OLD_WCNF: &str = "p wcnf 3 4 100\n100 1 2 3 0\n5 -1 0\n7 -2 0\n9 -3 1 0\n";
const NEW_WCNF: &str = "c{\nc}\nh 1 2 3 0\n5 -1 0\n7 -2 0\n9 -3 1 0\n";
const CQM: &[u8] = include_bytes!("files/constrained.cqm");

/// The best objective, and the variables' values there.
fn best(instance: &Instance) -> (f64, String) {
    let state = all_states(instance.spins())
        .min_by(|a, b| instance.energy(a).total_cmp(&instance.energy(b)))
        .unwrap();
    let values = instance
        .values(&state)
        .into_iter()
        .map(|(name, value)| format!("{name}={value}"));
    (
        instance.sense().apply(instance.energy(&state)),
        Vec::from_iter(values).join(" "),
    )
}

#[test]
fn each_layout_gives_its_problem() {
    for (text, flags, objective, values) in [
        (LP, "", 5.0, "x=1 y=0 z[1,2]=1 n=1"),
        (OPB, "", 0.0, "x1=0 x2=1 x10=0"),
        (CNF, "", 1.0, "1=0 2=0 3=0"),
        (OLD_WCNF, "", 5.0, "1=1 2=0 3=0"),
        (NEW_WCNF, "", 5.0, "1=1 2=0 3=0"),
        (NEW_WCNF, "--scale=2", 10.0, "1=1 2=0 3=0"),
        ("2 1 0\n3 -1 -2 0\n4 2 0\n", "", 2.0, "1=0 2=1"),
        // The constraint alone limits `s`, and `one` is a constant.
        (
            "min\n obj: - s + 2 one\nst\n c: s + 2 x = 5\nbounds\n one = 1\ngenerals\n s\nbinaries\n x\nend",
            "",
            -3.0,
            "s=5 one=1 x=0",
        ),
        (
            "Minimize\n obj: n\nSubject To\n c: n >= -2.5\n d: n <= 9\nBounds\n n free\nGeneral\n n\nEnd",
            "",
            -2.0,
            "n=-2",
        ),
        (
            "{(0, 1, 2): -1, (0,): 0.5, (1, 1, 2): 0.25}",
            "spin",
            -1.75,
            "0=-1 1=1 2=-1",
        ),
        (
            "{(0, 1, 2): 1, (0,): 0.5, (1,): 0.5}",
            "ising",
            -2.0,
            "0=1 1=1 2=1",
        ),
        (
            "{('a', 'b', 'c'): -3, ('a',): 1, (): 4}",
            "qubo",
            2.0,
            "a=1 b=1 c=1",
        ),
        (
            "([{0: 1}, {1: -1}], [{(0, 1): 1}], [{(0, 1, 2): 1}])",
            "spin",
            -4.0,
            "0=-1 1=1 2=1",
        ),
        (
            "BinaryPolynomial({frozenset({0, 1, 2}): -2, frozenset(): 1}, 'BINARY')",
            "",
            -1.0,
            "0=1 1=1 2=1",
        ),
    ] {
        for text in [
            text.to_owned(),
            text.replace('\n', "\r\n"),
            format!("\u{feff}{text}"),
        ] {
            assert_eq!(
                best(&read(&text, flags)),
                (objective, values.to_owned()),
                "{text}"
            );
        }
    }
    assert_eq!(
        best(&read(CQM, "")),
        (-1.0, "x=0 [\"y\",1]=0 i=-1 s=1".to_owned())
    );
    assert_eq!(
        best(&read(include_bytes!("files/model.lp"), "")),
        (-2.0, "x=0 y=1".to_owned())
    );
    assert_eq!(read(OLD_WCNF, "").identity(), read(NEW_WCNF, "").identity());
}

#[test]
fn a_fault_is_refused_with_its_cause() {
    for (text, flags, cause) in [
        (
            LP.replace(" x y z", " x z"),
            "",
            "the variable `y` is continuous",
        ),
        (
            LP.replace("-1 <= n <= 2", "n >= 0")
                .replace("+ n <= 4", "<= 4"),
            "",
            "`n` has no upper bound",
        ),
        (LP.replace("End\n", ""), "", "the file ends"),
        (
            LP.replace("<= 4", "<= 4 y"),
            "",
            "line 7: expected the end of the line",
        ),
        (
            LP.replace("Bounds", "SOS"),
            "",
            "the section `SOS` is not supported",
        ),
        (
            LP.replace(">= 1", ">= 9"),
            "",
            "no state meets the constraint `pair`",
        ),
        (LP.into(), "qubo", "leave the format out"),
        (
            OPB.replace("+2 x1 x2 +1 ~x10>=1;\n", ""),
            "",
            "promises 2 constraints",
        ),
        (OPB.replace("<= 2", "< 2"), "", "line 3"),
        (OPB.replace("min:", "soft:"), "", "WBO"),
        (
            CNF.replace("-3 0\n", ""),
            "",
            "promises 5 clauses, and the file has 4",
        ),
        (CNF.replace("-3 0", "-4 0"), "", "from -3 to 3"),
        (OLD_WCNF.replace("-3 1 0", "-3"), "", "does not end in 0"),
        ("p cnf 4000000000 1\n1 0".into(), "", "over the limit"),
        (
            "Minimize\n obj: 1e149 n * n\nBounds\n n <= 1000\nGeneral\n n\nEnd".into(),
            "",
            "more than the limit",
        ),
        (
            "{(0, 1, 2): 1}".into(),
            "maxcut",
            "no terms of three or more",
        ),
    ] {
        let error = read_contents(&text, flags).expect_err(cause).to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn mangled_problems_cause_no_panic(
        mut bytes in select(vec![LP.as_bytes().to_vec(), OPB.into(), CNF.into(), OLD_WCNF.into(), NEW_WCNF.into(), CQM.into()]),
        changes in prop::collection::vec((any::<Index>(), 0..4, prop_oneof![any::<u8>(), select(b"0129 \n;:[]-+*/^~=<e.".to_vec())]), 1..5),
    ) {
        for (at, change, byte) in changes {
            let at = at.index(bytes.len());
            match change { 0 | 1 => bytes[at] = byte, 2 => bytes.insert(at, byte), _ => bytes.truncate(at + 1) }
        }
        match read_contents(&bytes, "") {
            Ok(contents) => prop_assert!(contents.instances[0].baseline().is_finite()),
            Err(error) => prop_assert!(!error.fix.is_empty()),
        }
    }
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn dimods_models_have_dimods_objectives_feasibility_and_penalties() {
    let folder = tempfile::tempdir().unwrap();
    let printed = crate::python_writes(&["-c", include_str!("write_problems.py")], folder.path());
    let cases: Vec<Value> = serde_json::from_slice(&printed).unwrap();
    assert!(cases.len() > 100);
    for case in cases {
        let instance = read(std::fs::read(case["file"].as_str().unwrap()).unwrap(), "");
        let model = spinsweep_ising::Formulation::read(&json!({ "penalty": 7 }))
            .unwrap()
            .apply(&instance)
            .unwrap();
        for point in case["points"].as_array().unwrap() {
            let values = (0..instance.variables())
                .map(|variable| point["values"][instance.name(variable)].as_i64().unwrap());
            let state = instance.state_of(&Vec::from_iter(values)).unwrap();
            assert!(
                (instance.objective(&state) - point["objective"].as_f64().unwrap()).abs() < 1e-9,
                "{}",
                case["file"]
            );
            assert_eq!(
                instance.is_feasible(&state),
                point["feasible"],
                "{}",
                case["file"]
            );
            if let Some(penalised) = point["penalised"].as_f64() {
                assert!(
                    (model.energy(&state) - penalised).abs() < 1e-9,
                    "{}",
                    case["file"]
                );
            }
        }
    }
}

#[test]
#[ignore = "needs SPINSWEEP_INSTANCES"]
fn every_public_problem_loads_and_its_value_is_not_beaten() {
    let instances =
        PathBuf::from(std::env::var_os("SPINSWEEP_INSTANCES").expect("SPINSWEEP_INSTANCES is set"));
    let folder = instances.join("../problems/models");
    let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    assert!(index.lines().count() > 1);
    for line in index.lines().skip(1) {
        let [name, flags, value, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let instance = read(std::fs::read(folder.join(name)).unwrap(), flags);
        let count = if name.starts_with("uf") {
            1000
        } else if name.starts_with("C500") {
            2
        } else {
            24
        };
        let states = trials(&instance, "sa", json!({}), count);
        let best = states
            .iter()
            .map(|state| instance.energy(state))
            .fold(f64::INFINITY, f64::min);
        let (published, is_hard) = (
            instance.sense().apply(value.parse().unwrap()),
            ["C500", "ms_", "network"]
                .iter()
                .any(|start| name.starts_with(start)),
        );
        assert!(
            best == published || is_hard && best > published,
            "{name}: {best}"
        );
    }
}
