//! Whole experiments whose truth is known, in each shape that a spec takes.
//!
//! A repeat has three solvers: `A`, its `Twin` with other trials, and `Slow`, which needs twice
//! the work. `SPINSWEEP_REPEATS` raises their number, and `--nocapture` prints the shares.

use std::fmt::Write;

use spinsweep::{Experiment, Instance, Results, Table};

use crate::coin::{BEST_SWEEPS, Coin};
use crate::{reals, texts};

/// For each spin. With 6 spins, a trial hits the median instance a quarter of the time.
const WORK: f64 = 270.0;

struct Shape {
    name: &'static str,
    /// The spec's own keys.
    keys: &'static str,
    sizes: &'static [usize],
    instances: usize,
    spread: f64,
    /// Whether the instances are the user's own, and not a family's.
    is_own: bool,
    /// Whether each solver has a grid of lengths. Those of `A` and `Twin` differ.
    has_grids: bool,
    /// What the neighbours of the best length lose.
    waste: f64,
}

const PLAIN: Shape = Shape {
    name: "one size",
    keys: "trials = 100",
    sizes: &[6],
    instances: 20,
    spread: 1.3,
    is_own: false,
    has_grids: false,
    waste: 4.0,
};

const SHAPES: [Shape; 11] = [
    PLAIN,
    Shape {
        name: "few hits",
        keys: "trials = 12",
        spread: 0.0,
        instances: 40,
        ..PLAIN
    },
    Shape {
        name: "several sizes",
        sizes: &[4, 5, 7],
        instances: 8,
        ..PLAIN
    },
    Shape {
        name: "one instance",
        keys: "trials = 600",
        instances: 1,
        spread: 0.0,
        ..PLAIN
    },
    Shape {
        name: "files",
        is_own: true,
        ..PLAIN
    },
    Shape {
        name: "grids",
        keys: "trials = 200",
        instances: 12,
        has_grids: true,
        ..PLAIN
    },
    Shape {
        name: "tuning",
        keys: "trials = 100\ntuning = { target = 1, instances = 8 }",
        instances: 12,
        has_grids: true,
        ..PLAIN
    },
    Shape {
        name: "flat grids",
        keys: "trials = 200",
        instances: 12,
        has_grids: true,
        waste: 1.25,
        ..PLAIN
    },
    Shape {
        name: "flat tuning",
        keys: "trials = 200\ntuning = { target = 1, instances = 8 }",
        instances: 12,
        has_grids: true,
        waste: 1.25,
        ..PLAIN
    },
    Shape {
        name: "stopping",
        keys: "trials = 2000\nstop = { hits = 10, target = 1 }",
        ..PLAIN
    },
    Shape {
        name: "rounds",
        keys: "trials = 100\nrounds = { first = 8 }",
        instances: 16,
        ..PLAIN
    },
];

impl Shape {
    fn spec(&self, repeats: usize) -> String {
        let Self {
            keys,
            sizes,
            spread,
            waste,
            ..
        } = self;
        let mut spec = format!("{keys}\nreference = true\n");
        if !self.is_own {
            let instances = self.instances;
            writeln!(
                spec,
                "problem = [{{ family = 'sk-gaussian', n = {sizes:?}, instances = {instances} }}]"
            )
            .unwrap();
        }
        spec += "[[analysis]]\nname = 'sts'\nkind = 'steps-to-solution'\nx = 'n'\n";
        // Claims take the axis that a user who names none would get.
        let axis = if self.has_grids { "x = 'n'" } else { "" };
        writeln!(
            spec,
            "[[analysis]]\nname = 'claimed'\nkind = 'steps-to-solution'\n{axis}"
        )
        .unwrap();
        spec += "[[analysis]]\nname = 'growth'\nkind = 'scaling'\nmetric = 'steps-to-solution'\n";
        for repeat in 0..repeats {
            let solvers = [
                ("A", WORK, "10, 100, 1000"),
                ("Twin", WORK, "1, 10, 100, 1000, 10000"),
                ("Slow", 2.0 * WORK, "10, 100, 1000"),
            ];
            for (stream, (name, work, grid)) in solvers.into_iter().enumerate() {
                let sweeps = if self.has_grids {
                    format!("[{grid}]")
                } else {
                    BEST_SWEEPS.to_string()
                };
                writeln!(
                    spec,
                    "[[solver]]\nlabel = '{name}{repeat}'\nkind = 'coin'\nsweeps = {sweeps}
                    work = {work}\nspread = {spread}\nwaste = {waste}\nrepeat = {repeat}\nstream = {stream}"
                )
                .unwrap();
            }
            for rival in ["Twin", "Slow"] {
                let (a, b) = (format!("'A{repeat}'"), format!("'{rival}{repeat}'"));
                writeln!(spec, "[[analysis]]\nname = '{rival}{repeat}'\nkind = 'ranking'\nsolvers = [{a}, {b}]
                    metric = 'steps-to-solution'\ncost = 'sweeps'
                    [[claim]]\nid = '{rival}{repeat}'\nkind = 'hypothesis'\ntext = ''
                    check = {{ analysis = 'claimed', solver = {a}, over.solver = {b}, at-most = 1 }}").unwrap();
            }
            if sizes.len() > 1 {
                writeln!(spec, "[[claim]]\nid = 'Growth{repeat}'\nkind = 'hypothesis'\ntext = ''
                    check = {{ analysis = 'growth', solver = 'A{repeat}', minus.solver = 'Twin{repeat}', at-most = 0 }}").unwrap();
            }
        }
        spec
    }

    fn run(&self, repeats: usize, seed: usize) -> Results {
        let (folder, mut kinds) = (tempfile::tempdir().unwrap(), spinsweep::standard_kinds());
        kinds.register::<Coin>("coin").unwrap();
        let experiment = Experiment::parse("truth", &self.spec(repeats)).unwrap();
        let mut experiment = experiment
            .kinds(kinds)
            .set(format!("seed={seed}"))
            .out(&folder);
        if self.is_own {
            let chain = |index: usize| {
                let weight = 1.0 + (seed * self.instances + index) as f64 / 1024.0;
                let couplings = (1..6).map(|spin| (spin - 1, spin, weight));
                (
                    format!("chain{index}"),
                    Instance::from_ising(&[0.0; 6], couplings).unwrap(),
                )
            };
            experiment = experiment.problem("chains", (0..self.instances).map(chain));
        }
        experiment.run(&()).unwrap()
    }
}

/// How often something happened, and how often it could have.
#[derive(Clone, Copy, Default)]
struct Share(usize, usize);

impl Share {
    fn count(&mut self, has_happened: bool) {
        *self = Self(self.0 + usize::from(has_happened), self.1 + 1);
    }

    /// Whether it is at most `level`, but for what luck adds once in a thousand times.
    fn is_within(self, level: f64) -> bool {
        let expected = level * self.1 as f64;
        self.0 as f64 <= expected + 3.1 * (expected * (1.0 - level)).sqrt()
    }
}

const COUNTED: [&str; 7] = [
    "false verdicts",
    "false leads",
    "lower ends above the truth",
    "upper ends below it",
    "ratios that miss 2",
    "factors of 2 not claimed",
    "factors of 2 not leading",
];

fn count(shape: &Shape, results: &Results, shares: &mut [Share; 7]) {
    let [
        false_verdicts,
        false_leads,
        too_high,
        too_low,
        ratios,
        unclaimed,
        not_leading,
    ] = shares;
    let optional = |table: &Table, name: &str| table.column(name).unwrap().real().unwrap().to_vec();
    let claims = results.claims().unwrap();
    for (id, verdict) in texts(&claims, "id").iter().zip(texts(&claims, "verdict")) {
        match id.starts_with("Slow") {
            true => unclaimed.count(verdict != "holds"),
            false => false_verdicts.count(verdict == "holds" || verdict == "refuted"),
        }
        let Ok(ranking) = results.table(id) else {
            continue;
        };
        let (low, high) = (
            optional(&ranking, "behind_low")[1],
            optional(&ranking, "behind_high")[1],
        );
        let leads = low > Some(1.0);
        if id.starts_with("Twin") {
            false_leads.count(leads);
            continue;
        }
        let is_a_first = texts(&ranking, "solver")[0].starts_with('A');
        let truth = if is_a_first { 2.0 } else { 0.5 };
        not_leading.count(!(leads && is_a_first));
        ratios.count(low > Some(truth) || high.is_some_and(|high| high < truth));
    }
    let points = results.table("sts").unwrap();
    let sizes = points.column("n").unwrap().whole().unwrap().to_vec();
    // A point is of the configuration that it names.
    let lengths = points.column("sweeps").unwrap().whole().unwrap().to_vec();
    let (lows, highs) = (reals(&points, "low"), optional(&points, "high"));
    let bounds = points.column("is_bound").unwrap().flag().unwrap().to_vec();
    for (row, solver) in texts(&points, "solver").iter().enumerate() {
        let factor = if solver.starts_with("Slow") { 2.0 } else { 1.0 };
        let truth = factor * WORK * sizes[row].unwrap() as f64 * (shape.spread.powi(2) / 2.0).exp();
        let truth = truth
            * shape.waste.powf(
                (lengths[row].unwrap() as f64 / BEST_SWEEPS as f64)
                    .log10()
                    .abs(),
            );
        too_high.count(lows[row] > truth);
        too_low.count(highs[row].is_some_and(|high| high < truth));
        assert!(bounds[row] == Some(false) || reals(&points, "value")[row] == lows[row]);
    }
}

#[test]
fn equals_are_not_told_apart_and_a_factor_of_two_is_found() {
    const IN_ONE_SPEC: usize = 8;
    let repeats =
        std::env::var("SPINSWEEP_REPEATS").map_or(IN_ONE_SPEC, |each| each.parse().unwrap());
    let mut totals = [Share::default(); 7];
    for (place, shape) in SHAPES.iter().enumerate() {
        let mut shares = [Share::default(); 7];
        for seed in 0..repeats.div_ceil(IN_ONE_SPEC) {
            count(
                shape,
                &shape.run(IN_ONE_SPEC, seed * SHAPES.len() + place),
                &mut shares,
            );
        }
        let shown = COUNTED
            .iter()
            .zip(shares)
            .map(|(name, Share(count, of))| format!("{name} {count}/{of}"));
        println!("{}: {}", shape.name, Vec::from_iter(shown).join(", "));
        let not_leading = shares[6];
        assert!(
            not_leading.is_within(0.5) && not_leading.0 < not_leading.1,
            "{}",
            shape.name
        );
        for (total, share) in totals.iter_mut().zip(shares) {
            *total = Share(total.0 + share.0, total.1 + share.1);
        }
    }
    let levels = [0.05, 0.05, 0.025, 0.05, 0.05, 0.2, 0.2];
    for ((name, share), level) in COUNTED.iter().zip(totals).zip(levels) {
        assert!(share.is_within(level), "{name}: {} of {}", share.0, share.1);
    }
}
