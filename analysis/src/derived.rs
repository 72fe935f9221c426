//! Values that an analysis hands on to other specs.

use serde::Serialize;
use spinsweep_ising::SettingValue;
use spinsweep_ising::names::suggest;

use crate::error::Error;
use crate::text::{self, distinct};

/// A best setting or a fitted parameter.
#[derive(Clone, Debug, Serialize)]
pub struct Derived {
    pub solver: String,
    /// `None` if it holds for every problem; and so for the size.
    pub family: Option<String>,
    pub n: Option<usize>,
    pub key: String,
    #[serde(skip)]
    pub value: SettingValue,
    /// The value as a report's JSON shows it. Nothing reads it back.
    #[serde(rename = "value")]
    pub shown: String,
}

impl Derived {
    /// The key of the one value that holds for every problem and size: T / u at a sparsity.
    pub const POOLED: &str = "pooled";
}

/// Asks for a value such as "the best `schedule.from` of E-MVL for this family and size".
#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    /// The `name` of the analysis.
    pub analysis: &'a str,
    /// The solver's label.
    pub solver: &'a str,
    /// A setting (`sweeps`, `schedule.from`) or a fitted parameter (`power-law.b`).
    pub key: &'a str,
    pub family: &'a str,
    pub n: usize,
}

/// The error says which part of the query has no match.
pub(crate) fn find<'a>(offered: &'a [Derived], query: &Query) -> Result<&'a SettingValue, Error> {
    let Query {
        analysis,
        solver,
        key,
        family,
        n,
    } = *query;
    let mut found: Vec<&Derived> = offered.iter().collect();
    // A value that lacks the field suits any query.
    let mut narrow = |thing: &str, wanted: &str, field: fn(&Derived) -> Option<&str>| {
        let known = distinct(found.iter().filter_map(|&derived| field(derived)));
        found.retain(|derived| field(derived).is_none_or(|own| own == wanted));
        if found.is_empty() {
            let fix = suggest(wanted, &known);
            return Err(Error::Lookup(format!(
                "analysis `{analysis}` has no result for the {thing} `{wanted}`; {fix}"
            )));
        }
        Ok(())
    };
    narrow("solver", solver, |derived| Some(&derived.solver))?;
    narrow("key", key, |derived| Some(&derived.key))?;
    narrow("problem", family, |derived| derived.family.as_deref())?;
    let sized = found
        .iter()
        .find(|derived| derived.n.is_none_or(|size| size == n));
    sized.map(|derived| &derived.value).ok_or_else(|| {
            let sizes = text::some_of(found.iter().filter_map(|derived| derived.n).map(|n| n.to_string()), 20);
            Error::Lookup(format!("analysis `{analysis}` has `{key}` on {family} for n = {sizes}, not {n}; add that size to its spec"))
        })
}
