//! The analyses of chains, on a system whose equilibrium is known: at temperature T its energy is
//! normal, with mean -SCALE / T.

use serde_json::{Value, json};
use spinsweep_analysis::*;
use spinsweep_ising::{Configuration, TraceSchedule};

use crate::synthetic::*;

const SCALE: f64 = 600.0;
const WIDTH: f64 = 10.0;
const NATURAL: f64 = 2.0;
const MEMORY: f64 = 0.7;
const SPARSITIES: [f64; 4] = [0.1, 0.2, 0.4, 0.6];
const LADDER: [f64; 5] = [0.8, 1.5, 2.5, 5.0, 12.0];

fn true_temperature(sparsity: f64) -> f64 {
    0.5 + 10.0 * sparsity
}

fn fixed(label: &str, kind: &str, level: f64) -> Configuration {
    let schedule = json!({ "shape": "constant", "from": level });
    configuration(
        label,
        kind,
        json!({ "sweeps": 100, "trace": 1, "schedule": schedule }),
    )
}

/// Two correlated chains of `length` for each cell, which start far from equilibrium.
/// `law(instance, control, level)` gives the mean and the deviation.
fn chains(
    instances: Vec<ScoredInstance>,
    length: usize,
    seed: u64,
    law: impl Fn(&ScoredInstance, Control, f64) -> (f64, f64),
) -> Experiment {
    let sparse = SPARSITIES.map(|level| fixed("votes", "emvl", level));
    let thermal = LADDER.map(|level| fixed("heat", "sa", level));
    let mut experiment = Experiment::new(instances, [&sparse[..], &thermal].concat(), |_, _| {
        vec![MISS; 2]
    });
    let mut uniform = uniform(seed);
    let mut normal = || (-2.0 * uniform().ln()).sqrt() * (std::f64::consts::TAU * uniform()).cos();
    let input = &mut experiment.input;
    for (index, cell) in input.cells.iter().enumerate() {
        let solver = &input.configurations[cell.configuration];
        let control = if solver.solver.kind() == "sa" {
            Control::Temperature
        } else {
            Control::Sparsity
        };
        let level = start(solver);
        let (mean, deviation) = law(&input.instances[cell.instance], control, level);
        let chain = |_| {
            let mut value = 50.0;
            let step = |_| {
                value = MEMORY * value + (1.0 - MEMORY * MEMORY).sqrt() * normal();
                mean + deviation * value
            };
            (0..length).map(step).collect()
        };
        experiment.traces.insert(index, (0..2).map(chain).collect());
        let schedule = match control {
            Control::Sparsity => TraceSchedule::Sparsities {
                sparsities: vec![level; length],
                votes: Vec::new(),
            },
            _ => TraceSchedule::Temperatures(vec![level; length]),
        };
        input.traced.insert(
            index,
            TracedCell {
                every: 1,
                schedule,
                natural_temperature: NATURAL,
            },
        );
    }
    experiment
}

fn thermal(_: &ScoredInstance, control: Control, level: f64) -> (f64, f64) {
    let temperature = if control == Control::Sparsity {
        true_temperature(level)
    } else {
        level
    };
    (-SCALE / temperature, WIDTH)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn burn_in_removes_the_start_and_its_absence_is_noticed() {
    let experiment = chains(numbered(2), 2000, 1, thermal);
    let rows = experiment.rows(json!({ "kind": "equilibrium", "solvers": "heat" }));
    assert_eq!(rows.len(), LADDER.len());
    for (row, temperature) in rows.iter().zip(LADDER) {
        assert_near(&row["mean"], -SCALE / temperature, 0.02);
        assert_near(&row["deviation"], WIDTH, 0.05);
        assert_near(
            &row["fewest_independent_samples"],
            3200.0 * (1.0 - MEMORY) / (1.0 + MEMORY),
            0.5,
        );
        assert_eq!(row["unsettled"], 0);
    }
    let short = chains(numbered(1), 100, 1, thermal);
    let notices = short.notices(&[json!({ "kind": "equilibrium", "burn-in": 0 })]);
    assert!(notices.contains("heat may not have reached equilibrium"));
}

#[test]
fn the_pooled_curve_is_the_mean_over_instances_and_holds_for_any_problem() {
    let instances = [("f", 10, "0"), ("f", 10, "1"), ("g", 20, "0")];
    let instances = instances.map(|(family, n, name)| instance(family, n, name));
    // The one instance of `g` is 30% hotter, so the mean of the three is 10% hotter.
    let law = |instance: &ScoredInstance, control, level| {
        let (mean, deviation) = thermal(instance, control, level);
        let is_hotter = instance.family == "g" && control == Control::Sparsity;
        (if is_hotter { mean / 1.3 } else { mean }, deviation)
    };
    let experiment = chains(instances.into(), 4000, 2, law);
    let results = experiment.results(&[json!({ "kind": "temperature-fit", "name": "fit" })]);
    for sparsity in [0.0, 0.2, 0.6] {
        let query = Query {
            analysis: "fit",
            solver: "votes",
            key: &format!("pooled at {sparsity}"),
            family: "another",
            n: 999,
        };
        let found = results.lookup(&query).unwrap().as_number().unwrap();
        assert_near(
            &found.into(),
            1.1 * true_temperature(sparsity) / NATURAL,
            0.03,
        );
    }
}

#[test]
fn the_fit_finds_the_temperatures_and_hands_them_on() {
    let experiment = chains(numbered(2), 4000, 2, thermal);
    let analysis = json!({ "kind": "temperature-fit", "name": "fit" });
    for (row, sparsity) in experiment.rows(analysis.clone()).iter().zip(SPARSITIES) {
        assert_near(&row["temperature"], true_temperature(sparsity), 0.01);
        assert_near(&row["relative"], true_temperature(sparsity) / NATURAL, 0.01);
        assert_eq!(row["distance_low"], 0.0);
    }
    let fits = experiment.rows_of_table(analysis.clone(), 1);
    assert_near(&fits[0]["b"], 10.0, 0.01);
    assert!(number(&fits[0]["misfit"]) < 0.01 && number(&fits[1]["misfit"]) > 0.05);

    let results = experiment.results(&[analysis]);
    for (key, expected) in [
        ("temperature at 0", 0.5),
        ("temperature at 0.4", 4.5),
        ("linear.a", 0.5),
    ] {
        let query = Query {
            analysis: "fit",
            solver: "votes",
            key,
            family: "f",
            n: 10,
        };
        assert_near(
            &results.lookup(&query).unwrap().as_number().unwrap().into(),
            expected,
            0.05,
        );
    }
}

#[test]
fn an_exponential_law_and_the_probit_law_have_their_known_values() {
    let law = |instance: &ScoredInstance, control, level: f64| match control {
        Control::Sparsity => (-SCALE / (1.1 * (3.0 * level).exp()), WIDTH),
        _ => thermal(instance, control, level),
    };
    let (experiment, analysis) = (
        chains(numbered(1), 4000, 3, law),
        json!({ "kind": "temperature-fit" }),
    );
    let fit = &experiment.rows_of_table(analysis.clone(), 1)[1];
    assert_near(&fit["a"], 1.1, 0.01);
    assert_near(&fit["b"], 3.0, 0.02);
    // At Ps = 0.2, √(π/2 · ¼).
    assert_near(
        &experiment.rows(analysis)[1]["law"],
        NATURAL * 0.626_657,
        1e-6,
    );
}

#[test]
fn fitted_temperatures_are_covered() {
    let (mut covered, mut all) = (0, 0);
    for seed in 0..60 {
        let rows =
            chains(numbered(1), 1000, seed, thermal).rows(json!({ "kind": "temperature-fit" }));
        for (row, sparsity) in rows.iter().zip(SPARSITIES) {
            covered += usize::from(
                (number(&row["low"])..number(&row["high"])).contains(&true_temperature(sparsity)),
            );
            all += 1;
        }
    }
    println!("fitted temperatures: {covered} of {all} covered");
    assert!(
        all == 240 && (218..238).contains(&covered),
        "{covered} of {all}"
    );
}

#[test]
fn a_histogram_of_another_width_or_off_the_ladder_is_no_match() {
    let law = |instance: &ScoredInstance, control, level| match (
        thermal(instance, control, level),
        control,
    ) {
        (_, Control::Sparsity) if level == 0.6 => (0.0, WIDTH),
        ((mean, _), Control::Sparsity) => (mean, 2.0 * WIDTH),
        (own, _) => own,
    };
    let (experiment, analysis) = (
        chains(numbered(1), 8000, 4, law),
        json!({ "kind": "temperature-fit" }),
    );
    let rows = experiment.rows(analysis.clone());
    assert_eq!(rows.len(), 3);
    for row in rows {
        // The largest gap between normal distributions of widths 1 and 2.
        assert_near(&row["distance"], 0.161, 0.12);
        assert_near(&row["width_ratio"], 2.0, 0.07);
        assert!(number(&row["distance_low"]) > 0.1);
    }
    assert!(
        experiment
            .notices(&[analysis])
            .contains("No temperature is given for Ps = 0.6")
    );
}

#[test]
fn a_claim_on_all_problems_does_not_pass_over_one_without_a_temperature() {
    let law = |instance: &ScoredInstance, control, level| match (&*instance.family, control) {
        ("g", Control::Sparsity) if level > 0.1 => (0.0, WIDTH),
        _ => thermal(instance, control, level),
    };
    let instances = vec![instance("f", 10, "0"), instance("g", 10, "0")];
    let mut experiment = chains(instances, 2000, 4, law);
    let checks = [
        json!({ "at": 0.1, "at-most": 100 }),
        json!({ "at": 0.2, "at-most": 100 }),
        json!({ "at": 0, "at-most": 100 }),
        json!({ "quantity": "misfit", "at-most": 100 }),
    ];
    experiment.contents.claims = checks.map(|check| claim("C", &[check])).into();
    let results = experiment.results(&[json!({ "kind": "temperature-fit", "name": "stt" })]);
    assert_eq!(results.verdicts[0].verdict, Verdict::Reproduced);
    for judged in &results.verdicts[1..] {
        let verdicts = Vec::from_iter(judged.parts.iter().map(|part| part.verdict));
        assert_eq!(verdicts, [Verdict::Reproduced, Verdict::NotTestable]);
        assert!(judged.reason.as_ref().unwrap().contains("widen the ladder"));
    }
}

#[test]
fn the_spread_is_the_gap_between_the_curves() {
    let law = |instance: &ScoredInstance, control, level: f64| match control {
        Control::Sparsity => (GROUND * (0.9 - level), 1.0),
        _ => (
            GROUND * (0.5 + 0.01 * instance.n as f64 - 0.01 * level),
            1.0,
        ),
    };
    let instances = vec![instance("f", 10, "0"), instance("f", 30, "0")];
    let rows = chains(instances, 1000, 5, law).rows(json!({ "kind": "collapse" }));
    assert!(number(&rows[0]["spread_high"]) < 1e-3);
    assert_near(&rows[1]["spread"], 0.2, 0.005);
}

#[test]
fn curves_that_differ_only_in_scale_collapse_in_natural_units() {
    let unit_of = |instance: &ScoredInstance| instance.n as f64;
    let law = |instance: &ScoredInstance, _, level: f64| {
        (GROUND * (0.9 - 0.1 * level / unit_of(instance)), 1.0)
    };
    let instances = vec![instance("f", 10, "0"), instance("f", 20, "0")];
    let mut experiment = chains(instances, 1000, 5, law);
    let input = &mut experiment.input;
    for (&cell, traced) in &mut input.traced {
        traced.natural_temperature = unit_of(&input.instances[input.cells[cell].instance]);
    }
    let spread = |unit| {
        let rows = experiment.rows(json!({ "kind": "collapse", "solvers": "heat", "unit": unit }));
        number(&rows[0]["spread"])
    };
    assert!(spread("absolute") > 0.02 && spread("natural") < 0.005);
}

#[test]
fn a_trace_is_that_of_the_chosen_trial() {
    let mut experiment = chains(numbered(1), 3, 6, thermal);
    experiment.traces = [(0, vec![vec![-1.0, -2.0, -3.0], vec![-3.0, -4.0, -9.0]])].into();
    experiment.input.traced.get_mut(&0).unwrap().every = 5;
    for (trial, expected) in [
        ("first", [-1, -2, -3]),
        ("best", [-3, -4, -9]),
        ("mean", [-2, -3, -6]),
    ] {
        let rows = experiment.rows(json!({ "kind": "trace", "trial": trial, "last": 6 }));
        let points = rows
            .iter()
            .map(|row| (number(&row["sweep"]), number(&row["energy"])));
        assert!(
            points.eq([5.0, 10.0, 15.0].into_iter().zip(expected.map(f64::from))),
            "{trial}"
        );
    }
}

#[test]
fn curves_that_share_no_range_are_named() {
    let instances = vec![instance("f", 10, "0"), instance("g", 10, "0")];
    let mut experiment = chains(instances, 100, 7, thermal);
    let notices = |experiment: &Experiment| experiment.notices(&[json!({ "kind": "collapse" })]);
    assert!(!notices(&experiment).contains("no range in common"));
    let input = &mut experiment.input;
    for (&cell, traced) in &mut input.traced {
        if input.cells[cell].instance == 1
            && let TraceSchedule::Temperatures(values) = &mut traced.schedule
        {
            values.iter_mut().for_each(|value| *value *= 128.0);
        }
    }
    assert!(notices(&experiment).contains("Some curves of heat have no range in common"));
    experiment.contents.claims = vec![claim("C", &[json!({ "at-most": 100 })])];
    let results = experiment.results(&[json!({ "kind": "collapse", "name": "stt" })]);
    assert_eq!(results.verdicts[0].verdict, Verdict::NotTestable);
}
