//! Time, energy and published results on one footing, against values worked out by hand.

use std::fs;

use crate::lab::{Lab, Row, distinct, read_csv};

fn table(lab: &Lab, name: &str) -> Vec<Row> {
    read_csv(
        &fs::read_to_string(lab.path(&format!("results/reports/spec/tables/{name}.csv"))).unwrap(),
    )
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[track_caller]
fn assert_near(found: f64, wanted: f64) {
    assert!(
        (found / wanted - 1.0).abs() < 1e-6,
        "{found} is not {wanted}"
    );
}

/// With 99% certainty.
fn runs(chance: f64) -> f64 {
    0.01_f64.ln() / (1.0 - chance).ln()
}

/// Paths named `g0` and on, each with this many edges and so that greatest cut. `cuts` gives the trials on one,
/// each as its sweeps and its cut.
fn lab(spec: &str, edges: &[u64], cuts: impl Fn(usize, u64) -> Vec<(u64, f64)>) -> Lab {
    let lab = Lab::with(&format!(
        "problem = [{{ file = 'graphs/*', format = 'maxcut', best-known = 'best.csv', evidence = 'proven' }}]\n{spec}"
    ));
    let (mut best, mut rows) = (
        "instance,best-known\n".to_owned(),
        "instance,sweeps,objective\n".to_owned(),
    );
    for (index, &count) in edges.iter().enumerate() {
        // The last edge's end tells graphs of one size apart.
        let path = String::from_iter((1..count).map(|edge| format!("{edge} {} 1\n", edge + 1)));
        lab.write(
            &format!("graphs/g{index}"),
            format!(
                "{} {count}\n{path}{} {} 1\n",
                count + 1,
                1 + index % 5,
                count + 1
            ),
        );
        best += &format!("g{index},{count}\n");
        rows.extend(
            cuts(index, count)
                .iter()
                .map(|(sweeps, cut)| format!("g{index},{sweeps},{cut}\n")),
        );
    }
    lab.write("best.csv", best);
    lab.write("trials.csv", rows);
    lab
}

fn hits_in_100(hits: usize, best: u64) -> Vec<(u64, f64)> {
    Vec::from_iter((0..100).map(|trial| (50, (best - u64::from(trial >= hits)) as f64)))
}

const MACHINE: &str = "{ label = 'chip', kind = 'recorded', file = 'trials.csv', device = { sweep-seconds = 2e-6, watts = 3, parallel = 16 } }";

fn in_each(costs: &[&str]) -> String {
    let analysis = |cost: &&str| {
        format!(
            "[[analysis]]\nname = '{cost}'\nkind = 'steps-to-solution'\ncost = '{cost}'\nx = 'instance'\n"
        )
    };
    costs.iter().map(analysis).collect()
}

#[test]
fn a_modelled_machine_has_its_cost_in_each_unit() {
    let spec = format!(
        "solver = [{MACHINE}]\n{}",
        in_each(&["seconds", "joules", "latency"])
    );
    let lab = lab(&spec, &[10], |_, best| hits_in_100(10, best));
    lab.json("run spec.toml");
    let [seconds, joules, latency] =
        ["seconds", "joules", "latency"].map(|name| table(&lab, name).remove(0));
    assert_near(number(&seconds, "value"), runs(0.1) * 1e-4 / 16.0);
    assert_near(number(&joules, "value"), runs(0.1) * 1e-4 / 16.0 * 3.0);
    // 43.7 trials are three batches, and the interval is in whole batches too.
    assert_near(number(&latency, "value"), 3e-4);
    assert_near(number(&latency, "low"), 2e-4);
    assert_eq!(
        [&joules["time_source"], &joules["unit"]],
        ["model", "joules"]
    );
    assert!(
        lab.stderr("plan spec.toml --set solver.chip.device.watts=0", 2)
            .contains("above 0")
    );
}

#[test]
fn a_runners_watts_turn_its_seconds_into_joules_and_the_report_keeps_the_spec() {
    let lab = lab(
        &format!(
            "solver = [{{ kind = 'sa', sweeps = 5 }}]\n{}",
            in_each(&["seconds", "joules"])
        ),
        &[10],
        |_, _| Vec::new(),
    );
    let notices = lab.result("run spec.toml --set trials=70")["report"]["notices"].to_string();
    assert!(notices.contains("State `watts`"), "{notices}");
    lab.write("runners.toml", "[cpu]\nwatts = 12.5");
    fs::copy(
        lab.path("results/reports/spec/spec.toml"),
        lab.path("spec.toml"),
    )
    .unwrap();
    assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
    let [seconds, joules] = ["seconds", "joules"].map(|name| table(&lab, name).remove(0));
    assert_near(number(&joules, "value"), 12.5 * number(&seconds, "value"));
    assert_eq!(joules["trials"], "70");
}

#[test]
fn published_times_are_compared_as_they_stand() {
    let spec = format!(
        "solver = [{MACHINE}, {{ label = 'record', kind = 'published', file = 'record.csv', source = 'A paper' }}]
        {}[[analysis]]\nname = 'ratio'\nkind = 'comparison'\nmetric = 'steps-to-solution'\ncost = 'seconds'",
        in_each(&["seconds"])
    );
    let lab = lab(&spec, &[10; 4], |_, best| hits_in_100(50, best));
    let own = runs(0.5) * 1e-4 / 16.0;
    lab.write(
        "record.csv",
        format!(
            "instance,seconds\nother,1\n{}",
            String::from_iter((0..4).map(|index| format!("g{index},{}\n", own / 8.0)))
        ),
    );
    lab.json("run spec.toml");
    let mut rows = table(&lab, "seconds");
    rows.retain(|row| row["solver"] == "record");
    assert_eq!(
        distinct(&rows, &["trials", "low", "high", "caveat"]),
        ["0   published"]
    );
    assert_near(number(&rows[3], "value"), own / 8.0);
    assert_near(number(&table(&lab, "ratio")[0], "value"), 8.0);
    lab.write("record.csv", "instance,seconds\ng0,1\ng0,2\n");
    assert!(
        lab.stderr("plan spec.toml", 2)
            .contains("line 3: an earlier row")
    );
}

#[test]
fn scaling_has_quantiles_and_gives_back_a_published_law() {
    let spec = format!(
        "solver = [{MACHINE}, {{ label = 'law', kind = 'published', source = 'A paper', law = {{ alpha = 0.0185, beta = -3.56 }} }}]
        analysis = [{{ name = 'growth', kind = 'scaling', metric = 'steps-to-solution', cost = 'seconds', law = 'exponential', quantiles = [0.25, 0.75] }}]"
    );
    let hits = |index: usize| (5 + 5 * (index % 5)) * (3 - index / 5);
    let lab = lab(
        &spec,
        &[[10; 5], [20; 5], [30; 5]].concat(),
        |index, best| hits_in_100(hits(index), best),
    );
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    assert!(
        notices.contains("The resources of chip grow with N"),
        "{notices}"
    );
    // Of five instances, the quartiles are the second easiest and the second hardest.
    for (row, index) in table(&lab, "growth-quantiles")
        .iter()
        .zip([3, 8, 13, 1, 6, 11])
    {
        assert_near(
            number(row, "value"),
            runs(hits(index) as f64 / 100.0) * 1e-4 / 16.0,
        );
    }
    let law = table(&lab, "growth-trends").remove(2);
    assert_near(number(&law, "b"), 0.0185 * 10_f64.ln());
    assert_near(number(&law, "a"), 10_f64.powf(-3.56));
}

#[test]
fn the_best_so_far_is_that_of_restarts() {
    // Short trials end 0 to 9 below the best, all alike. Long ones always end 2 below.
    let spec = "solver = [{ kind = 'recorded', file = 'trials.csv' }]\nanalysis = [{ name = 'best', kind = 'best-so-far' }]";
    let below = |trial: u32| {
        f64::from(
            blake3::hash(&trial.to_le_bytes()).as_bytes()[..4]
                .iter()
                .map(|&byte| u32::from(byte))
                .sum::<u32>()
                % 10,
        )
    };
    let lab = lab(spec, &[100], |_, _| {
        Vec::from_iter(
            (0..20_000)
                .map(|trial| (10, 100.0 - below(trial)))
                .chain(vec![(20, 98.0); 20_000]),
        )
    });
    lab.json("run spec.toml");
    let rows = table(&lab, "best");
    for (row, restarts) in rows.iter().zip([1, 2, 5, 10, 20]) {
        let expected: f64 = (1..10)
            .map(|miss| (1.0 - f64::from(miss) / 10.0).powi(restarts))
            .sum();
        let (wanted, sweeps) = if restarts > 1 && expected > 2.0 {
            (2.0, 20)
        } else {
            (expected, 10)
        };
        assert_eq!(
            (number(row, "cost"), &row["settings"]),
            (10.0 * f64::from(restarts), &format!("sweeps = {sweeps}"))
        );
        let width = (number(row, "gap_high") - number(row, "gap_low")).max(1e-9);
        assert!(
            (number(row, "gap") - wanted / 100.0).abs() <= width && width < 0.002,
            "{row:?}"
        );
    }
}

#[test]
#[cfg(unix)]
fn the_best_so_far_follows_the_improvements_of_a_solver_that_stops_by_the_clock() {
    let spec = "trials = 4\nsolver = [{ kind = 'command', command = ['sh', 'solver.sh'], version = '1', seconds = 1 }]
        analysis = [{ name = 'best', kind = 'best-so-far' }]";
    let lab = lab(spec, &[3], |_, _| Vec::new());
    lab.write(
        "solver.sh",
        r#"read -r problem; echo '{"protocol": 1}'
        while read -r line; do
            echo "${line%?}"', "more": true, "state": [1, 1, -1, 1], "seconds": 0.015}'
            echo "${line%?}"', "more": true, "state": [1, -1, 1, -1], "seconds": 0.3}'
            echo "${line%?}"', "state": null, "seconds": 1}'
        done"#,
    );
    lab.json("run spec.toml");
    let percent = |row: &Row| (number(row, "cost"), (100.0 * number(row, "gap")).round());
    let curve = Vec::from_iter(table(&lab, "best").iter().map(percent));
    assert_eq!(
        curve,
        [
            (0.02, 67.0),
            (0.05, 67.0),
            (0.1, 67.0),
            (0.2, 67.0),
            (0.5, 0.0),
            (1.0, 0.0)
        ]
    );
}

#[test]
fn the_residual_energy_is_for_each_variable_and_has_its_exponent() {
    let spec = "solver = [{ kind = 'recorded', file = 'trials.csv' }]\nanalysis = [{ name = 'residual', kind = 'residual-energy' }]";
    let trials = |sweeps: u64| {
        [0.9, 1.1]
            .repeat(10)
            .into_iter()
            .map(move |luck| (sweeps, 99.0 - luck * 40.0 / (sweeps as f64).sqrt()))
    };
    let lab = lab(spec, &[99], |_, _| {
        [4, 16, 100, 400].into_iter().flat_map(trials).collect()
    });
    lab.json("run spec.toml");
    assert_near(
        number(&table(&lab, "residual")[1], "residual"),
        10.0 / 100.0,
    );
    assert_near(
        number(&table(&lab, "residual-exponents")[0], "exponent"),
        0.5,
    );
}
