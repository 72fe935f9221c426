//! Values that an analysis hands on to other specs.

use serde::Serialize;

use super::Report;
use crate::error::suggest;
use crate::study::distinct;
use crate::{Error, text};

/// A value that an analysis worked out, as a spec would write it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Derived {
    pub solver: String,
    pub family: String,
    /// `None` if it holds for every size.
    pub n: Option<usize>,
    pub key: String,
    pub value: String,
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

impl Report {
    /// The value that a named analysis found. A setting is that of the configuration which did
    /// best on all the trials. The error says which part of the query has no match.
    pub fn lookup(&self, query: &Query) -> Result<&str, Error> {
        let Query {
            analysis,
            solver,
            key,
            family,
            n,
        } = *query;
        let Some(section) = self
            .sections
            .iter()
            .find(|section| section.name.as_deref() == Some(analysis))
        else {
            let names: Vec<&str> = self
                .sections
                .iter()
                .filter_map(|section| section.name.as_deref())
                .collect();
            let fix = if names.is_empty() {
                "give one a `name`".to_owned()
            } else {
                suggest(analysis, &names)
            };
            return Err(Error::Lookup(format!(
                "no analysis is named `{analysis}`; {fix}"
            )));
        };
        let mut found: Vec<&Derived> = section.derived.iter().collect();
        let mut narrow = |thing: &str, wanted: &str, field: fn(&Derived) -> &str| {
            let known = distinct(found.iter().map(|&derived| field(derived)));
            found.retain(|derived| field(derived) == wanted);
            if found.is_empty() {
                let fix = suggest(wanted, &known);
                return Err(Error::Lookup(format!(
                    "analysis `{analysis}` has no result for the {thing} `{wanted}`; {fix}"
                )));
            }
            Ok(())
        };
        narrow("solver", solver, |derived| &derived.solver)?;
        narrow("problem", family, |derived| &derived.family)?;
        narrow("key", key, |derived| &derived.key)?;
        let sized = found
            .iter()
            .find(|derived| derived.n.is_none_or(|size| size == n));
        sized.map(|derived| derived.value.as_str()).ok_or_else(|| {
            let sizes = text::some_of(found.iter().filter_map(|derived| derived.n).map(|n| n.to_string()), 20);
            Error::Lookup(format!("analysis `{analysis}` has `{key}` on {family} for n = {sizes}, not {n}; add that size to its spec"))
        })
    }
}
