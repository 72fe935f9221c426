//! The store's columns. Any change here needs a new format number and a reader for the old.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, BinaryArray, BooleanArray, Float64Array, Int64Array, ListArray, RecordBatch,
    StringArray, TimestampMillisecondArray, UInt64Array,
};
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::Field;
use arrow::error::ArrowError;

use super::record::Record;
use crate::id::Id;

pub(super) const FORMAT: u32 = 3;
/// The columns that earlier formats lack. Their rows read as if these were null or empty.
pub(super) const LATER_COLUMNS: [&str; 10] = [
    "cpu_seconds",
    "timing_round",
    "processor",
    "states",
    "trial_seconds",
    "improvements",
    "trial_ids",
    "loaded",
    "batch_trials",
    "bus_share",
];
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
    let bytes = |get: fn(&Record) -> &[u8]| -> ArrayRef {
        Arc::new(BinaryArray::from_iter_values(rows().map(get)))
    };
    let reals = |get: fn(&Record) -> &[f64]| real_lists(rows().map(get));
    let improvements = rows()
        .flat_map(|row| &row.trials.improvements)
        .map(Vec::as_slice);
    let improvements = lists(
        rows().map(|row| row.trials.improvements.len()),
        real_lists(improvements)?,
    );
    let finished =
        TimestampMillisecondArray::from_iter_values(rows().map(|row| row.finished * 1000));
    let columns: [(&str, ArrayRef); 38] = [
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
        ("first_trial", count(|row| row.trials.first_trial)),
        ("trials", count(|row| row.trials.energies.len() as u64)),
        ("energies", reals(|row| &row.trials.energies)?),
        ("traces", reals(|row| &row.trials.traces)?),
        ("best_trial", count(|row| row.trials.best_trial)),
        ("best_energy", real(|row| row.trials.best_energy())),
        ("best_state", bytes(|row| &row.trials.best_state)),
        ("seconds", real(|row| row.trials.seconds)),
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
        ("cpu_seconds", optional_real(|row| row.trials.cpu_seconds)),
        ("timing_round", count(|row| row.origin.timing_round)),
        (
            "processor",
            optional_text(|row| row.origin.processor.as_deref()),
        ),
        ("states", bytes(|row| &row.trials.states)),
        ("trial_seconds", reals(|row| &row.trials.trial_seconds)?),
        ("improvements", improvements?),
        ("trial_ids", bytes(|row| &row.trials.ids)),
        ("loaded", optional_text(|row| row.origin.loaded.as_deref())),
        (
            "batch_trials",
            optional_real(|row| Some(row.batch?.trials as f64)),
        ),
        ("bus_share", optional_real(|row| Some(row.batch?.bus_share))),
    ];
    RecordBatch::try_from_iter_with_nullable(columns.map(|(name, array)| {
        (
            name,
            array,
            [
                "family",
                "load_seconds",
                "core",
                "cpu_seconds",
                "processor",
                "loaded",
                "batch_trials",
                "bus_share",
            ]
            .contains(&name),
        )
    }))
}

fn lists(lengths: impl Iterator<Item = usize>, values: ArrayRef) -> Result<ArrayRef> {
    let element = Arc::new(Field::new("element", values.data_type().clone(), false));
    Ok(Arc::new(ListArray::try_new(
        element,
        OffsetBuffer::from_lengths(lengths),
        values,
        None,
    )?))
}

fn real_lists<'a>(each: impl Iterator<Item = &'a [f64]> + Clone) -> Result<ArrayRef> {
    let values = Float64Array::from_iter_values(each.clone().flatten().copied());
    lists(each.map(<[f64]>::len), Arc::new(values))
}
