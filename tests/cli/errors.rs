//! Bad input: exit code 2, nothing run, and a message with the place and the fix.

use crate::lab::{Lab, SMALL, TRIANGLE};

const PROBLEM: &str = "[[problem]]\nfamily = \"sk-bimodal\"\nn = 20\n";
const SOLVER: &str = "[[solver]]\nkind = \"emvl\"\n";

fn refusal(lab: &Lab, arguments: &str) -> String {
    let stderr = lab.stderr(arguments, 2);
    assert!(!lab.path("results").exists(), "{arguments} ran something");
    stderr
}

/// The refusals of specs made of `PROBLEM`, `SOLVER` and other lines.
fn refusals(specs: &[&str], files: &[(&str, &str)]) -> String {
    let refuse = |spec: &&str| {
        let lab = Lab::with(
            &spec
                .replace("PROBLEM\n", PROBLEM)
                .replace("SOLVER\n", SOLVER),
        );
        files.iter().for_each(|(name, text)| lab.write(name, text));
        refusal(&lab, "run spec.toml")
    };
    specs.iter().map(refuse).collect::<Vec<_>>().join("\n")
}

#[test]
fn keys_types_and_values() {
    let messages = refusals(
        &[
            "trails = 10\nPROBLEM\nSOLVER\n",
            "trials = \"10\"\nPROBLEM\nSOLVER\n",
            "trials = 0.5\nPROBLEM\nSOLVER\n",
            "trials\u{a0}= 10\nPROBLEM\nSOLVER\n",
            "title = unquoted\nPROBLEM\nSOLVER\n",
            "PROBLEM\n",
            "PROBLEM\ninstance = 3\nSOLVER\n",
            "[[problem]]\nfamily = \"sk-bimodal\"\nSOLVER\n",
            "PROBLEM\n[[solver]]\nknid = \"sa\"\n",
            "PROBLEM\nSOLVER\nsweeps = []\n",
            "PROBLEM\nSOLVER\nsweeps = nan\n",
            "PROBLEM\nSOLVER\nschedule.from = [\n  0.5,\n  1.5,\n]\n",
            "PROBLEM\nSOLVER\nschedule.from = { start = 0.5, stop = 0.1, step = 0.1 }\n",
            "PROBLEM\nSOLVER\nsweeps = { from = 10, to = 50, step = 10 }\n",
            "PROBLEM\nSOLVER\nsweeps = [1, 2]\nschedule.to = [0, 0.1, 0.2]\ntogether = [\"sweeps\", \"schedule.to\"]\n",
            "PROBLEM\nSOLVER\n[[exclude]]\nsweep = 10\n",
            "PROBLEM\nSOLVER\n[[exclude]]\nn = 20\n",
            "PROBLEM\nSOLVER\n[stop]\ntarget = 99\n",
            "PROBLEM\nSOLVER\n[[analysis]]\nkind = \"steps-to-target\"\ntarget = 99\n",
            "PROBLEM\nSOLVER\n[profile.quick]\ntrails = 1\n",
        ],
        &[],
    );
    insta::assert_snapshot!(messages);
}

#[test]
fn files() {
    let messages = refusals(
        &[
            "include = \"bad.toml\"\nPROBLEM\n",
            "[[problem]]\nfile = \"*.dat\"\nSOLVER\n",
            "[[problem]]\nfile = \"a.txt#2\"\nformat = \"ising\"\nSOLVER\n",
            "[[problem]]\nfile = \"*.txt\"\nformat = \"ising\"\nbest-known = -1\nSOLVER\n",
            "[[problem]]\nfile = \"*.txt\"\nformat = \"ising\"\nbest-known = { \"c.txt\" = -1 }\nSOLVER\n",
        ],
        &[
            ("bad.toml", "[[solver]]\nkind = \"sa\"\nsweeps = 0\n"),
            ("a.txt", TRIANGLE),
            ("b.txt", "1 2 1\n"),
        ],
    );
    insta::assert_snapshot!(messages);
}

#[test]
fn limits_circles_and_needs() {
    let value = |spec: &str, rest: &str| {
        format!("PROBLEM\nSOLVER\nsweeps = {{ spec = \"{spec}\", value = \"sweeps\", {rest} }}\n")
    };
    let tune = format!("{PROBLEM}{SOLVER}[[analysis]]\nkind = \"tuning\"\nname = \"best\"\n");
    let messages = refusals(
        &[
            "PROBLEM\nSOLVER\nsweeps = { start = 1, stop = 1e15, step = 1 }\n",
            "PROBLEM\ninstances = 1e6\nSOLVER\nsweeps = { start = 1, stop = 1000, step = 1 }\n",
            "include = \"loop.toml\"\n",
            &value("spec.toml", "analysis = \"best\", solver = \"emvl\""),
            &value("tune.toml", "analysis = \"bset\", solver = \"emvl\""),
            &value(
                "tune.toml",
                "analysis = \"best\", solver = \"emvl\", n = 30",
            ),
        ],
        &[
            ("loop.toml", "include = \"spec.toml\"\n"),
            ("tune.toml", &tune),
        ],
    );
    insta::assert_snapshot!(messages);
}

#[test]
fn includes_cannot_nest_without_end() {
    let lab = Lab::with("include = '0.toml'");
    (0..30).for_each(|depth| {
        lab.write(
            &format!("{depth}.toml"),
            format!("include = '{}.toml'", depth + 1),
        )
    });
    assert!(
        refusal(&lab, "plan spec.toml")
            .starts_with("error: 15.toml:1: `include`: files include files more than 16 deep")
    );
}

#[test]
fn arguments() {
    let lab = Lab::with(&format!("{SMALL}[profile.quick]\nsolver.SA.sweeps = -1\n"));
    lab.write("runners.toml", "[lab]\nkind = \"cpu\"\nthread = 2\n");
    let arguments = [
        "run spec.toml --profile quick",
        "run spec.toml --profile quik",
        "run spec.toml --set emvl.schedule.from=1.5",
        "run spec.toml --set trails=1",
        "run spec.toml --set trials",
        "run spec.toml --set solver.E-MLV.sweeps=1",
        "run spec.toml --runner lba",
        "run spec.toml --runner lab",
        "export spec.toml --to trials.xlsx",
    ];
    insta::assert_snapshot!(
        arguments
            .map(|arguments| refusal(&lab, arguments))
            .join("\n")
    );
}

#[test]
fn a_fault_in_the_last_spec_stops_the_first() {
    let lab = Lab::with(SMALL);
    lab.write(
        "last.toml",
        format!("{PROBLEM}{SOLVER}\"\\u001b[2J\" = 1\n"),
    );
    let stderr = refusal(&lab, "run spec.toml last.toml");
    assert!(
        stderr.starts_with("error: last.toml:6") && !stderr.contains('\x1b'),
        "{stderr}"
    );
}
