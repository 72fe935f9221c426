//! Doubts in a few words, for the cell beside a number and the mark beside a point.

use polars::prelude::{Column, DataFrame, PolarsResult};

use super::{Cause, Doubts};
use crate::table::{Field, named_field};
use crate::text::distinct;

/// The doubts of one row of a frame.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// All of them, separated by semicolons. It is empty if there is none.
    pub text: String,
    /// The gravest of those that mark the value.
    pub dagger: Option<Dagger>,
}

/// Why a value has a dagger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dagger {
    EmptyTarget,
    FewTrials,
    Edge,
    EveryTrialHits,
    SameResult,
    WeakReference,
    MissingTrials,
    FewerInstances,
    Unsettled,
    BusyMachine,
}

named_field!(Dagger {
    EmptyTarget => "empty target",
    FewTrials => "too few trials",
    Edge => "best length on the grid's edge",
    EveryTrialHits => "every trial hits",
    SameResult => "trials do not vary",
    WeakReference => "weak reference",
    MissingTrials => "trials missing",
    FewerInstances => "instances missing",
    Unsettled => "equilibrium in doubt",
    BusyMachine => "busy machine",
});

impl Doubts {
    /// Where several solvers are involved, each label says whose doubt it is.
    pub fn labels(&self) -> Vec<String> {
        let labels = self.found.iter().flat_map(|(cause, affected)| {
            affected.iter().map(move |(solver, instances)| {
                let label = match cause {
                    Cause::Unsolved { .. } => {
                        let all = self.rests_on[solver].len();
                        format!("{} of {all} unsolved", instances.len())
                    }
                    _ => cause.label(),
                };
                match self.rests_on.len() > 1 && !cause.is_of_instance() {
                    true => format!("{solver}: {label}"),
                    false => label,
                }
            })
        });
        distinct(labels)
    }

    pub fn notes(&self) -> Notes {
        Notes {
            text: self.labels().join("; "),
            dagger: self.found.keys().find_map(Cause::dagger),
        }
    }

    /// What follows the solver's name in legends and tables.
    pub fn caveat(&self) -> String {
        let caveats = self.found.keys().filter(|cause| cause.is_caveat());
        Vec::from_iter(caveats.map(Cause::label)).join(", ")
    }
}

/// `name` has the text, and `name_dagger` the mark.
impl Field for Notes {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        let parts = values.into_iter().map(Option::unwrap_or_default);
        let (texts, daggers) = parts.map(|notes| (Some(notes.text), notes.dagger)).unzip();
        let daggers = Dagger::write(&format!("{name}_dagger"), daggers)?;
        Ok([String::write(name, texts)?, daggers].concat())
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        let daggers = Dagger::read(&format!("{name}_dagger"), frame)?;
        let rows = String::read(name, frame)?.into_iter().zip(daggers);
        Ok(Vec::from_iter(rows.map(|(text, dagger)| {
            text.map(|text| Self { text, dagger })
        })))
    }
}
