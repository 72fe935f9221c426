//! Reads the store's columns, of any format.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, BinaryArray, BooleanArray, Float64Array, Int64Array, ListArray,
    RecordBatch, StringArray, TimestampMillisecondArray, UInt64Array,
};
use arrow::datatypes::Float64Type;
use arrow::error::ArrowError;
use spinsweep_ising::{CoreBatch, TimeSource, Timer};
use spinsweep_runners::Trials;

use super::columns::LATER_COLUMNS;
use super::record::{InstanceInfo, Origin, Record, SolverInfo};
use crate::id::Id;

type Result<T> = std::result::Result<T, ArrowError>;

/// Typed access to one row of a batch that holds some of the columns.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub batch: &'a RecordBatch,
    pub index: usize,
}

impl<'a> Row<'a> {
    fn column<A: 'static>(self, name: &str) -> Result<&'a A> {
        let column = self
            .batch
            .column_by_name(name)
            .and_then(|column| column.as_any().downcast_ref());
        column.ok_or_else(|| malformed(name))
    }

    fn predates(self, name: &str) -> bool {
        LATER_COLUMNS.contains(&name) && self.batch.column_by_name(name).is_none()
    }

    pub fn text(self, name: &str) -> Result<&'a str> {
        Ok(self.column::<StringArray>(name)?.value(self.index))
    }

    pub fn optional_text(self, name: &str) -> Result<Option<&'a str>> {
        if self.predates(name) {
            return Ok(None);
        }
        let column = self.column::<StringArray>(name)?;
        Ok(column
            .is_valid(self.index)
            .then(|| column.value(self.index)))
    }

    pub fn optional_real(self, name: &str) -> Result<Option<f64>> {
        if self.predates(name) {
            return Ok(None);
        }
        let column = self.column::<Float64Array>(name)?;
        Ok(column
            .is_valid(self.index)
            .then(|| column.value(self.index)))
    }

    pub fn id(self, name: &str) -> Result<Id> {
        Id::parse(self.text(name)?).ok_or_else(|| malformed(name))
    }

    pub fn count(self, name: &str) -> Result<u64> {
        self.column::<Int64Array>(name)?
            .value(self.index)
            .try_into()
            .map_err(|_| malformed(name))
    }

    pub fn real(self, name: &str) -> Result<f64> {
        Ok(self.column::<Float64Array>(name)?.value(self.index))
    }

    pub fn flag(self, name: &str) -> Result<bool> {
        Ok(self.column::<BooleanArray>(name)?.value(self.index))
    }

    /// Needs `first_trial` and `trials`.
    pub fn trials(self) -> Result<Range<u64>> {
        let first = self.count("first_trial")?;
        Ok(first..first + self.count("trials")?)
    }

    pub fn bytes(self, name: &str) -> Result<Vec<u8>> {
        if self.predates(name) {
            return Ok(Vec::new());
        }
        Ok(self.column::<BinaryArray>(name)?.value(self.index).to_vec())
    }

    /// A list whose values are in an array of type `A`, which `read` turns into a vector.
    fn list<A: 'static, T>(
        self,
        name: &str,
        read: impl Fn(&A) -> Option<Vec<T>>,
    ) -> Result<Vec<T>> {
        if self.predates(name) {
            return Ok(Vec::new());
        }
        let values = self.column::<ListArray>(name)?.value(self.index);
        values
            .as_any()
            .downcast_ref()
            .and_then(read)
            .ok_or_else(|| malformed(name))
    }

    fn reals(self, name: &str) -> Result<&'a [f64]> {
        if self.predates(name) {
            return Ok(&[]);
        }
        let lists = self.column::<ListArray>(name)?;
        let values = lists
            .values()
            .as_primitive_opt::<Float64Type>()
            .ok_or_else(|| malformed(name))?;
        let offsets = lists.value_offsets();
        Ok(&values.values()[offsets[self.index] as usize..offsets[self.index + 1] as usize])
    }

    /// Needs `energies` and `trials`.
    pub fn energies(self) -> Result<&'a [f64]> {
        let energies = self.reals("energies")?;
        if energies.len() as u64 == self.count("trials")? {
            Ok(energies)
        } else {
            Err(malformed("trials"))
        }
    }

    /// Needs `traces` and `trials`.
    pub fn traces(self) -> Result<&'a [f64]> {
        let traces = self.reals("traces")?;
        if (traces.len() as u64).is_multiple_of(self.count("trials")?) {
            Ok(traces)
        } else {
            Err(malformed("traces"))
        }
    }

    pub fn timing_round(self) -> Result<u64> {
        if self.predates("timing_round") {
            return Ok(0);
        }
        self.count("timing_round")
    }

    /// Seconds since 1970.
    pub fn finished(self) -> Result<i64> {
        Ok(self
            .column::<TimestampMillisecondArray>("finished")?
            .value(self.index)
            / 1000)
    }

    /// Needs `batch_trials` and `bus_share`.
    pub fn core_batch(self) -> Result<Option<CoreBatch>> {
        let both = self
            .optional_real("batch_trials")?
            .zip(self.optional_real("bus_share")?);
        Ok(both.map(|(trials, bus_share)| CoreBatch {
            trials: trials as u64,
            bus_share,
        }))
    }

    /// Needs `runner`, `timing` and `core`.
    pub fn timer(self) -> Result<Timer> {
        let name = self.text("timing")?;
        let source = TimeSource::ALL
            .into_iter()
            .find(|source| source.name() == name);
        Ok(Timer {
            runner: self.text("runner")?.into(),
            source: source.ok_or_else(|| malformed("timing"))?,
            core: self.optional_text("core")?.map(String::from),
        })
    }

    pub fn improvements(self) -> Result<Vec<Vec<f64>>> {
        let reals = |list: Option<ArrayRef>| {
            Some(list?.as_primitive_opt::<Float64Type>()?.values().to_vec())
        };
        self.list("improvements", |all: &ListArray| {
            all.iter().map(reals).collect()
        })
    }

    fn all_trials(self) -> Result<Trials> {
        let (best_trial, best_energy) = (self.count("best_trial")?, self.real("best_energy")?);

        let trials = Trials {
            first_trial: self.count("first_trial")?,
            energies: self.energies()?.to_vec(),
            traces: self.traces()?.to_vec(),

            states: self.bytes("states")?,
            trial_seconds: self.reals("trial_seconds")?.to_vec(),
            improvements: self.improvements()?,
            ids: self.bytes("trial_ids")?,
            best_trial,
            best_state: self.bytes("best_state")?,
            best_energy_elsewhere: (!self.trials()?.contains(&best_trial)).then_some(best_energy),
            seconds: self.real("seconds")?,
            cpu_seconds: self.optional_real("cpu_seconds")?,
        };
        trials.shape().ok_or_else(|| malformed("trials"))?;
        Ok(trials)
    }

    /// Needs every column.
    pub fn record(self) -> Result<Record> {
        let string = |name| self.text(name).map(String::from);
        Ok(Record {
            job: self.id("job")?,
            instance: Arc::new(InstanceInfo {
                id: self.id("instance_id")?,
                family: self.optional_text("family")?.map(String::from),
                n: self.count("n")?,
                source: string("instance")?,
            }),
            solver: Arc::new(SolverInfo {
                id: self.id("solver_id")?,
                kind: string("kind")?,
                revision: self.count("revision")?,
                sweeps: self.count("sweeps")?,
                settings: string("settings")?,
                exhaustive: self.flag("exhaustive")?,
            }),
            seed: self.column::<UInt64Array>("seed")?.value(self.index),
            trials: self.all_trials()?,
            load_seconds: self.optional_real("load_seconds")?,
            batch: self.core_batch()?,
            origin: Origin {
                timer: self.timer()?,
                timing_round: self.timing_round()?,
                host: string("host")?,
                processor: self.optional_text("processor")?.map(String::from),
                isa: string("isa")?,
                version: string("version")?,
                loaded: self.optional_text("loaded")?.map(String::from),
            },
            finished: self.finished()?,
        })
    }
}

fn malformed(column: &str) -> ArrowError {
    ArrowError::SchemaError(format!("the column `{column}` is missing or malformed"))
}
