//! The stores of earlier releases, opened by one whose `sa` has another stream and other defaults.
//!
//! Never make these fixtures again with a later release.

use std::borrow::Cow;
use std::fs;
use std::path::Path;

use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spinsweep::{
    Algorithm, Experiment, Instance, Kinds, SettingError, SolveError, State, TrialRng,
};
use spinsweep_ising::{Outline, Solver};

/// Takes the settings of `sa`, but is shorter and visits spins at random unless told otherwise.
#[derive(Clone, Serialize, Deserialize)]
struct NextSa(Map<String, Value>);

impl NextSa {
    fn as_today(&self) -> Result<Solver, SettingError> {
        Kinds::built_in().parse("sa", &self.0.clone().into())
    }
}

impl JsonSchema for NextSa {
    fn schema_name() -> Cow<'static, str> {
        "NextSa".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let mut settings = schemars::generate::SchemaSettings::default();
        settings.inline_subschemas = true;
        Kinds::built_in()
            .schema("sa", &mut settings.into_generator())
            .unwrap()
    }
}

impl Algorithm for NextSa {
    const REVISION: u32 = 3;

    fn resolve(&mut self) -> Result<(), SettingError> {
        self.0.entry("sweeps").or_insert(500.into());
        self.0.entry("order").or_insert("random".into());
        self.0 = serde_json::from_value(self.as_today()?.all_settings()).unwrap();
        Ok(())
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        match self.as_today().unwrap().latest_for(outline).revision() {
            2 => &[2],
            _ => &[],
        }
    }

    fn sweeps(&self) -> u64 {
        self.0["sweeps"].as_u64().unwrap()
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        Ok(rng.state(instance.spins()))
    }
}

fn batches(path: &Path) -> Vec<arrow::array::RecordBatch> {
    let reader = ParquetRecordBatchReaderBuilder::try_new(fs::File::open(path).unwrap()).unwrap();
    reader.build().unwrap().map(Result::unwrap).collect()
}

#[test]
fn finished_specs_stay_finished_and_export_the_same_trials() {
    let mut next = Kinds::built_in().without("sa");
    next.register::<NextSa>("sa").unwrap();
    for release in ["release-0.1", "release-0.2"] {
        let fixture = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/fixtures")
            .join(release);
        for (kinds, is_next) in [(Kinds::built_in(), false), (next.clone(), true)] {
            let out = tempfile::tempdir().unwrap();
            let (jobs, export) = (
                out.path().join("store/jobs"),
                out.path().join("trials.parquet"),
            );
            fs::create_dir_all(&jobs).unwrap();
            for file in fs::read_dir(fixture.join("store/jobs"))
                .unwrap()
                .map(Result::unwrap)
            {
                fs::copy(file.path(), jobs.join(file.file_name())).unwrap();
            }
            let experiment = Experiment::load(fixture.join("specs"))
                .unwrap()
                .out(out.path())
                .kinds(kinds);
            let results = experiment.run(&()).unwrap();
            assert_eq!(results.trials_run(), 0, "{release}");
            experiment.export(&export).unwrap();
            assert!(
                batches(&export) == batches(&fixture.join("expected/trials.parquet")),
                "{release}"
            );

            let is_outdated = results
                .notices()
                .iter()
                .any(|notice| notice.contains("earlier revision"));
            assert_eq!(
                is_outdated,
                is_next || release == "release-0.1",
                "{release}"
            );
        }
    }
}
