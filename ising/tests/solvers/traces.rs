//! Traces: each point is the energy that a trial of that length would end at.

use serde_json::{Value, json};
use spinsweep_ising::{Family, Instance, Isa, Kinds, Solver, TraceSchedule, TrialSeeds};

fn generate(family: &str) -> Instance {
    Family::parse(family, &json!({ "n": 30 }))
        .unwrap()
        .generate(1, 0)
}

fn with(settings: &Value, more: Value) -> Value {
    let mut settings = settings.as_object().unwrap().clone();
    settings.extend(more.as_object().unwrap().clone());
    settings.into()
}

#[test]
fn every_kernel_records_its_own_energies_and_is_not_disturbed() {
    let schedule = json!({ "schedule": { "shape": "constant", "from": 0.5 } });
    for instance in ["sk-bimodal", "sk-gaussian", "wishart", "random-regular"].map(generate) {
        for (kind, form) in [
            ("emvl", json!({})),
            ("emvl", json!({ "sampler": "literal" })),
            ("emvl", json!({ "sampler": "normal" })),
            ("sa", json!({ "unit": "natural" })),
            ("sa", json!({ "unit": "natural", "order": "random" })),
            ("sa", json!({ "unit": "natural", "delta": "fresh" })),
        ] {
            let solver = |more| {
                Kinds::built_in()
                    .parse(kind, &with(&with(&schedule, form.clone()), more))
                    .unwrap()
            };
            let traced = solver(json!({ "sweeps": 10, "trace": 3 }));
            let seeds = TrialSeeds::new(instance.identity(), &traced, 1);
            let seeds = [seeds.trial(0), seeds.trial(1)];
            let run = |solver: &Solver, seeds| {
                solver
                    .prepare(&instance, Isa::best())
                    .unwrap()
                    .run_in_full(seeds)
                    .unwrap()
            };
            let ends_after = |seed, sweeps: u64| {
                let plain = run(
                    &solver(json!({ "sweeps": sweeps })),
                    std::slice::from_ref(seed),
                );
                assert!(plain.traces.is_empty());
                instance.energy(&plain.states[0])
            };
            let expected = seeds
                .iter()
                .flat_map(|seed| [3, 6, 9].map(|sweeps| ends_after(seed, sweeps)));
            assert_eq!(
                run(&traced, &seeds).traces,
                Vec::from_iter(expected),
                "{kind} {form}"
            );
        }
    }
}

#[test]
fn the_course_is_the_schedule_at_the_recorded_sweeps() {
    let instance = generate("sk-bimodal");
    let settings = json!({ "sweeps": 5, "trace": 2, "schedule": { "from": 1, "to": 0 } });
    let course = |kind, more| {
        Kinds::built_in()
            .parse(kind, &with(&settings, more))
            .unwrap()
            .trace_schedule(&instance)
            .unwrap()
    };
    assert_eq!(
        course("emvl", json!({})),
        TraceSchedule::Sparsities {
            sparsities: vec![0.75, 0.25],
            votes: vec![7.0, 22.0]
        }
    );
    let natural = 29.0_f64.sqrt();
    assert_eq!(instance.natural_temperature(), natural);
    assert_eq!(
        course("sa", json!({ "unit": "natural" })),
        TraceSchedule::Temperatures(vec![natural - natural * 0.25, natural - natural * 0.75])
    );
    for (sweeps, every) in [(5, 0), (5, 6), (2_000_000, 1)] {
        let error = Kinds::built_in()
            .parse("sa", &json!({ "sweeps": sweeps, "trace": every }))
            .unwrap_err();
        assert_eq!(error.key, "trace");
    }
}
