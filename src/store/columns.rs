//! The store's columns. Any change here needs a new format number and a reader for the old.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, BinaryArray, BooleanArray, Float64Array, Int64Array, ListArray,
    RecordBatch, StringArray, TimestampMillisecondArray, UInt64Array,
};
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::{DataType, Field, Float64Type};
use arrow::error::ArrowError;
use spinsweep_ising::{TimeSource, Timer};

use super::record::{Best, InstanceInfo, Origin, Record, SolverInfo};
use crate::id::Id;

pub(super) const FORMAT: u32 = 2;
/// The columns that format 1 lacks. Its rows read as if these were null.
pub(super) const SINCE_FORMAT_2: [&str; 3] = ["cpu_seconds", "timing_round", "processor"];
/// The key of the format number in a file's metadata.
pub(super) const FORMAT_KEY: &str = "spinsweep.format";

type Result<T> = std::result::Result<T, ArrowError>;

pub(super) fn encode(records: &[Record]) -> Result<RecordBatch> {
    let rows = || records.iter();
    let ids = |get: fn(&Record) -> Id| -> ArrayRef {
        Arc::new(StringArray::from_iter_values(
            rows().map(|row| get(row).to_string()),
        ))
    };
    let text = |get: fn(&Record) -> &str| -> ArrayRef {
        Arc::new(StringArray::from_iter_values(rows().map(get)))
    };
    let optional_text = |get: fn(&Record) -> Option<&str>| -> ArrayRef {
        Arc::new(rows().map(get).collect::<StringArray>())
    };
    let whole = |get: fn(&Record) -> u64| -> ArrayRef {
        Arc::new(UInt64Array::from_iter_values(rows().map(get)))
    };
    // Signed, because SQL and NumPy turn a mix of signed and unsigned numbers into floats.
    let count = |get: fn(&Record) -> u64| -> ArrayRef {
        Arc::new(Int64Array::from_iter_values(
            rows().map(|row| get(row) as i64),
        ))
    };
    let real = |get: fn(&Record) -> f64| -> ArrayRef {
        Arc::new(Float64Array::from_iter_values(rows().map(get)))
    };
    let optional_real = |get: fn(&Record) -> Option<f64>| -> ArrayRef {
        Arc::new(rows().map(get).collect::<Float64Array>())
    };
    let reals = |get: fn(&Record) -> &[f64]| -> Result<ArrayRef> {
        Ok(Arc::new(ListArray::try_new(
            Arc::new(Field::new("element", DataType::Float64, false)),
            OffsetBuffer::from_lengths(rows().map(|row| get(row).len())),
            Arc::new(Float64Array::from(
                rows().flat_map(get).copied().collect::<Vec<_>>(),
            )),
            None,
        )?))
    };
    let finished =
        TimestampMillisecondArray::from_iter_values(rows().map(|row| row.finished * 1000));
    let columns: [(&str, ArrayRef); 31] = [
        ("job", ids(|row| row.job)),
        ("instance_id", ids(|row| row.instance.id)),
        (
            "family",
            optional_text(|row| row.instance.family.as_deref()),
        ),
        ("n", count(|row| row.instance.n)),
        ("instance", text(|row| &row.instance.source)),
        ("solver_id", ids(|row| row.solver.id)),
        ("kind", text(|row| &row.solver.kind)),
        ("revision", count(|row| row.solver.revision)),
        ("sweeps", count(|row| row.solver.sweeps)),
        ("settings", text(|row| &row.solver.settings)),
        (
            "exhaustive",
            Arc::new(
                rows()
                    .map(|row| Some(row.solver.exhaustive))
                    .collect::<BooleanArray>(),
            ),
        ),
        ("seed", whole(|row| row.seed)),
        ("first_trial", count(|row| row.first_trial)),
        ("trials", count(|row| row.energies.len() as u64)),
        ("energies", reals(|row| &row.energies)?),
        ("traces", reals(|row| &row.traces)?),
        ("best_trial", count(|row| row.best.trial)),
        ("best_energy", real(|row| row.best.energy)),
        (
            "best_state",
            Arc::new(BinaryArray::from_iter_values(
                rows().map(|row| &row.best.state),
            )),
        ),
        ("seconds", real(|row| row.seconds)),
        ("load_seconds", optional_real(|row| row.load_seconds)),
        ("timing", text(|row| row.origin.timer.source.name())),
        (
            "core",
            optional_text(|row| row.origin.timer.core.as_deref()),
        ),
        ("runner", text(|row| &row.origin.timer.runner)),
        ("host", text(|row| &row.origin.host)),
        ("isa", text(|row| &row.origin.isa)),
        ("version", text(|row| &row.origin.version)),
        ("finished", Arc::new(finished.with_timezone("+00:00"))),
        ("cpu_seconds", optional_real(|row| row.cpu_seconds)),
        ("timing_round", count(|row| row.origin.timing_round)),
        (
            "processor",
            optional_text(|row| row.origin.processor.as_deref()),
        ),
    ];
    RecordBatch::try_from_iter_with_nullable(columns.map(|(name, array)| {
        (
            name,
            array,
            ["family", "load_seconds", "core", "cpu_seconds", "processor"].contains(&name),
        )
    }))
}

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
        SINCE_FORMAT_2.contains(&name) && self.batch.column_by_name(name).is_none()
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

    fn reals(self, name: &str) -> Result<&'a [f64]> {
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
            first_trial: self.count("first_trial")?,
            energies: self.energies()?.to_vec(),
            traces: self.traces()?.to_vec(),
            best: Best {
                trial: self.count("best_trial")?,
                energy: self.real("best_energy")?,
                state: self
                    .column::<BinaryArray>("best_state")?
                    .value(self.index)
                    .to_vec(),
            },
            seconds: self.real("seconds")?,
            cpu_seconds: self.optional_real("cpu_seconds")?,
            load_seconds: self.optional_real("load_seconds")?,
            origin: Origin {
                timer: self.timer()?,
                timing_round: self.timing_round()?,
                host: string("host")?,
                processor: self.optional_text("processor")?.map(String::from),
                isa: string("isa")?,
                version: string("version")?,
            },
            finished: self
                .column::<TimestampMillisecondArray>("finished")?
                .value(self.index)
                / 1000,
        })
    }
}

fn malformed(column: &str) -> ArrowError {
    ArrowError::SchemaError(format!("the column `{column}` is missing or malformed"))
}
