//! Trials that were made elsewhere.

use std::fs;

use crate::lab::{Lab, Row, SMALL, TRIANGLE, distinct, read_csv};

const TRIANGLES: &str = "
    problem = [{ file = '*.txt', format = 'ising' }]
    solver = [{ label = 'Device', kind = 'recorded', file = 'device.csv' }]
    analysis = [
        { name = 'sts', kind = 'steps-to-solution' },
        { name = 'tts', kind = 'steps-to-solution', cost = 'seconds' },
    ]";

/// Of its four trials, the first alone is the triangle's ground state.
const ONE_HIT_IN_FOUR: &str = "instance,state,objective,sweeps,seconds
a.txt,++-,-4.75,10,0.5
a.txt,+++,-1.75,10,0.5
a,--+,,10,0.25
a,1 1 1,,10,0.75
";

fn device(spec: &str, rows: impl AsRef<[u8]>) -> Lab {
    let lab = Lab::with(spec);
    lab.write("a.txt", TRIANGLE);
    lab.write("device.csv", rows);
    lab
}

fn table(lab: &Lab, name: &str) -> Vec<Row> {
    let path = format!("results/reports/{}.csv", name.replace('/', "/tables/"));
    read_csv(&fs::read_to_string(lab.path(&path)).unwrap())
}

fn page(lab: &Lab) -> String {
    fs::read_to_string(lab.path("results/reports/spec/index.html")).unwrap()
}

fn assert_near(text: &str, expected: f64) {
    let value: f64 = text.parse().unwrap();
    assert!(
        (value / expected - 1.0).abs() < 1e-6,
        "{value} is not {expected}"
    );
}

#[test]
fn known_hits_give_the_value_worked_out_by_hand() {
    // ln 0.01 / ln 0.75 trials reach the ground state with 99% certainty.
    const TRIALS: f64 = 16.007_845_559;
    // Neither a cap on trials nor early stopping leaves a row out.
    for rules in [
        "",
        "trials = 2\nstop = { hits = 2, target = 0.1 }",
        "tuning = { instances = 1 }",
    ] {
        let lab = device(&format!("{rules}\n{TRIANGLES}"), ONE_HIT_IN_FOUR);
        assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
        assert_near(&table(&lab, "spec/sts")[0]["value"], 10.0 * TRIALS);
        assert_near(&table(&lab, "spec/tts")[0]["value"], 0.5 * TRIALS);
        assert_eq!(table(&lab, "spec/cells")[0]["time_source"], "reported");
        let objectives = distinct(&lab.rows("spec.toml"), &["trial", "objective"]);
        assert_eq!(objectives, ["0 -4.75", "1 -1.75", "2 -4.25", "3 -1.75"]);
        assert!(!page(&lab).contains("unverified"));
    }
}

#[test]
fn our_own_trials_read_back_give_the_same_figures() {
    let analyses = "
        [reference]\nagree = 3
        [[analysis]]\nname = 'stt'\nkind = 'steps-to-target'\ntarget = 0.95
        [[analysis]]\nname = 'sts'\nkind = 'steps-to-solution'\n";
    let lab = Lab::with(&format!("{SMALL}{analyses}"));
    lab.json("run spec.toml");
    let problem = &SMALL[..SMALL.find("[[solver]]").unwrap()];
    for file in ["trials.csv", "trials.parquet"] {
        lab.json(&format!("export spec.toml --to {file}"));
        let solver = format!("[[solver]]\nkind = 'recorded'\nfile = '{file}'\n");
        lab.write("again.toml", format!("{problem}{solver}{analyses}"));
        lab.json("run again.toml");
        for name in ["stt", "sts"] {
            let figures = [
                "family", "n", "hits", "trials", "sweeps", "value", "low", "high",
            ];
            let [own, again] = ["spec", "again"].map(|spec| table(&lab, &format!("{spec}/{name}")));
            assert_eq!(own.len(), 8);
            assert_eq!(distinct(&own, &figures), distinct(&again, &figures));
            assert_eq!(
                distinct(&again, &["solver"]),
                ["E-MVL (recorded)", "SA (recorded)"]
            );
        }
    }
}

#[test]
fn only_a_state_lowers_a_reference() {
    let spec = TRIANGLES.replace("format", "best-known = -4.25, format");
    let lab = device(&spec, "instance,objective,sweeps\na,-4.75,1\na,-1.75,1");
    lab.json("run spec.toml");
    assert_eq!(table(&lab, "spec/references")[0]["objective"], "-4.25");
    let cell = &table(&lab, "spec/cells")[0];
    assert_eq!(
        [&cell["caveat"], &cell["best_objective"]],
        ["unverified", "-4.75"]
    );
    assert!(page(&lab).contains("better than the reference"));

    lab.write("device.csv", "instance,state,sweeps\na,110,1");
    for depth in ["", "--depth 1"] {
        lab.json(&format!("run spec.toml {depth}"));
        assert_eq!(table(&lab, "spec/references")[0]["objective"], "-4.75");
    }

    let lab = device(TRIANGLES, "instance,objective\na,-4.75");
    assert!(lab.stderr("run spec.toml", 2).contains("add a [reference]"));
}

#[test]
fn a_rounded_objective_still_reaches_the_reference() {
    let lab = device(&format!("reference = {{ agree = 3 }}\n{TRIANGLES}"), "");
    lab.write("a.txt", "1 2 1.2345678912\n2 3 1\n");
    lab.write(
        "device.csv",
        "instance,objective,sweeps\na,-2.234568,1\na,-2.2345678,1\na,-2.23,1",
    );
    lab.json("run spec.toml");
    assert_eq!(table(&lab, "spec/sts")[0]["hits"], "2");
    assert!(!page(&lab).contains("better than the reference"));
}

#[test]
fn settings_are_tuned_scaled_and_judged() {
    let spec = "
        problem = [{ family = 'sk-bimodal', n = [4, 6, 8], instances = 3 }]
        solver = [{ label = 'Device', kind = 'recorded', file = 'device.csv' }, { kind = 'exact' }]
        analysis = [
            { name = 'sts', kind = 'steps-to-solution', solvers = ['Device'] },
            { name = 'power', kind = 'accuracy', x = 'power', solvers = ['Device'] },
            { name = 'growth', kind = 'scaling', solvers = ['Device'] },
        ]
        [[claim]]
        id = 'cheap'
        text = 'The device needs under a million sweeps.'
        check = [{ analysis = 'sts', solver = 'Device', at-most = 1e6 }]";
    let lab = Lab::with(spec);
    let written = lab.json("convert --spec spec.toml --to instances");
    let template = fs::read_to_string(lab.path(written["template"].as_str().unwrap())).unwrap();
    let mut rows = "instance,power,sweeps,state\n".to_owned();
    for (row, file) in read_csv(&template)
        .iter()
        .zip(written["files"].as_array().unwrap())
    {
        let solved = lab.json(&format!(
            "solve {} --solver exact",
            file["file"].as_str().unwrap()
        ));
        let spins = solved["solution"].as_object().unwrap().values();
        let best = Vec::from_iter(spins.map(ToString::to_string)).join(" ");
        let sweeps = best.split(' ').count().pow(2);
        for (power, sweeps) in [(1, 10 * sweeps), (2, sweeps)].repeat(20) {
            rows += &format!("{},{power},{sweeps},{best}\n", row["instance"]);
        }
    }
    lab.write("device.csv", rows);
    lab.json("run spec.toml");
    let points = distinct(&table(&lab, "spec/sts"), &["n", "value"]);
    assert_eq!(points, ["4 16.0", "6 36.0", "8 64.0"]);
    assert_eq!(table(&lab, "spec/power").len(), 6);
    assert_near(&table(&lab, "spec/growth")[0]["b"], 2.0);
    assert_eq!(table(&lab, "spec/claims")[0]["verdict"], "reproduced");
    assert_eq!(lab.result("verify spec.toml")["jobs"], 9);
    assert_eq!(lab.result("time spec.toml")["trials_run"], 0);

    // A glob over the folder takes the instances, and not the template.
    lab.write(
        "files.toml",
        "problem = [{ file = 'instances/*' }]\nsolver = [{ kind = 'exact' }]",
    );
    assert_eq!(lab.result("status files.toml")["jobs"], 9);
}

#[test]
fn the_file_is_read_as_people_save_it() {
    let plain = device(TRIANGLES, ONE_HIT_IN_FOUR).export("spec.toml");
    let (header, rows) = ONE_HIT_IN_FOUR.split_once('\n').unwrap();
    let indexed = rows
        .lines()
        .enumerate()
        .map(|(index, row)| format!("{index},{row}\n"));
    let european = ONE_HIT_IN_FOUR
        .replace(',', ";")
        .replace('.', ",")
        .replace(",txt", ".txt");
    let utf16 = format!("\u{feff}{}", ONE_HIT_IN_FOUR.replace(',', "\t"));
    let mut files = vec![utf16.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    files.extend(
        [
            format!("\u{feff}{}", ONE_HIT_IN_FOUR.replace('\n', "\r\n")),
            format!("Run 7\nTrials,,\n{}", ONE_HIT_IN_FOUR.replace(",,", ",NA,")),
            format!("sep=;\n{european};;;;\n"),
            format!(
                "# From the lab\n\n{}\n \n{}",
                header.to_uppercase(),
                rows.replace(',', ", ")
            ),
            format!(",{header}\n{}", String::from_iter(indexed)),
            ONE_HIT_IN_FOUR
                .replace("++-", "\"[1, 1, −1]\"")
                .replace("--+", "'001"),
            ONE_HIT_IN_FOUR.replace('\n', ",\r"),
        ]
        .map(String::into_bytes),
    );
    for file in files {
        let shown = String::from_utf8_lossy(&file).into_owned();
        assert_eq!(
            device(TRIANGLES, file).export("spec.toml"),
            plain,
            "{shown}"
        );
    }
}

#[test]
fn a_faulty_row_is_named() {
    let many = String::from_iter((0..20).map(|row| format!("a,111,{row}\n")));
    for (rows, said) in [
        (
            "instance,state\na,111\n\nb.txt,111",
            "line 4: the spec has no instance `b.txt`",
        ),
        (
            "instance,state\n# note\na,1111",
            "line 3: the state has 4 spins, and the instance has 3",
        ),
        (
            "instance,state,objective\na,110,-4",
            "line 2: the objective is given as -4, but the state's is -4.75",
        ),
        (
            "instance,state,objective\na,110,4.75",
            "the sign is the other way round",
        ),
        ("instance,state,objective\na,,", "line 2: it has neither"),
        ("instance,objective\na,inf", "line 2: `inf` is not a number"),
        ("instance,state,seconds\na,111,-1", "line 2: -1 seconds"),
        (
            "instance,state,sweeps\na,111,1.5",
            "line 2: `sweeps` is 1.5",
        ),
        (
            "instance,state,trial\na,111,0\na,110,0",
            "line 3: trial 0 of this instance and setting is also on line 2",
        ),
        ("instance,state\na,1,1,1", "line 2: it has 4 cells"),
        (
            "instance,state,num_occurrences\na,111,1.5",
            "line 2: `num_occurrences` is 1.5",
        ),
        (
            "instance,state,second\na,111,5",
            "would be a setting, not `seconds`",
        ),
        (
            &format!("instance,state,time\n{many}"),
            "`time` differs from row to row",
        ),
        ("instance,state,state\na,111,111", "two columns"),
        ("instance,cut\na,1", "must name the columns"),
        ("instance,state", "it has no trials"),
        ("PAR1 and no more", "write it again"),
    ] {
        let stderr = device(TRIANGLES, rows).stderr("run spec.toml", 2);
        assert!(
            stderr.contains("device.csv") && stderr.contains(said),
            "{stderr}"
        );
    }
}

#[test]
fn rows_and_instances_that_are_left_out_are_named() {
    let spec = TRIANGLES.replace(
        "kind = 'recorded'",
        "kind = 'recorded', skip-other-instances = true",
    );
    let lab = device(&spec, format!("{ONE_HIT_IN_FOUR}other,1,,10,1"));
    lab.write("b.txt", TRIANGLE.replace("0.25", "1"));
    lab.json("run spec.toml");
    let page = page(&lab);
    assert!(
        page.contains("Left out of device.csv: 1 row") && page.contains("b.txt, so its figures")
    );
}

#[test]
fn named_variables_have_their_order_in_the_template_or_a_column_each() {
    let spec = "
        problem = [{ file = 'words.txt', format = 'spin' }]
        solver = [{ kind = 'recorded', file = 'device.csv' }]";
    let lab = Lab::with(spec);
    lab.write("words.txt", "x2 x10 1\nx10 x1 -2\nx1 x1 -1\nx2 x2 3\n");
    lab.json("convert --spec spec.toml --to instances");
    let template = fs::read_to_string(lab.path("instances/trials-template.csv")).unwrap();
    assert!(
        template.contains(r#"has the order "x1" "x10" "x2""#),
        "{template}"
    );
    for rows in [
        template.replace(",0,,,", ",0,++-,,"),
        "instance,x2,x10,x1\nwords,-1,1,1".into(),
        ",x1,x2,x10,energy,num_occurrences,instance\n0,1,-1,1,-7.0,1,words".into(),
    ] {
        lab.write("device.csv", &rows);
        assert_eq!(
            distinct(&lab.rows("spec.toml"), &["objective"]),
            ["-7"],
            "{rows}"
        );
    }
    for (rows, said) in [
        ("instance,x2,x1\nwords,-1,1", "such as `x10`"),
        ("instance,x2,x10,x1\nwords,-1,,1", "the state has 2 spins"),
    ] {
        lab.write("device.csv", rows);
        assert!(lab.stderr("run spec.toml", 2).contains(said), "{rows}");
    }
}
