//! All that the analyses of one experiment found.

use std::collections::BTreeSet;

use spinsweep_ising::SettingValue;
use spinsweep_ising::names::suggest;

use crate::claims::{JudgedClaim, Verdict};
use crate::curves::Curves;
use crate::derived::{self, Query};
use crate::error::Error;
use crate::frames::{BestObjective, ReferenceRow, SolverRow};
use crate::input::Group;
use crate::notice::Notice;
use crate::section::Section;
use crate::stats::Confidence;
use crate::table::{Frame, Table, TableError};

/// The outcome of an experiment's analyses. A report is drawn from its public fields.
#[derive(Clone, Debug)]
pub struct Results {
    pub title: String,
    pub description: String,
    pub provenance: Vec<(String, String)>,
    /// What was run, in a sentence.
    pub extent: String,
    /// The level of every interval.
    pub confidence: Confidence,
    /// One for each analysis, and then for each attachment.
    pub sections: Vec<Section>,
    pub verdicts: Vec<JudgedClaim>,
    /// Each measure that the analyses use, against size.
    pub summary: Vec<Curves>,
    pub summary_table: Table,
    pub best_objectives: Frame<BestObjective>,
    pub solvers: Frame<SolverRow>,
    pub reference_rows: Frame<ReferenceRow>,
    /// A row for each instance, with its reference and the evidence for it.
    pub references: Table,
    /// A row for each instance and configuration, with each setting in a column of its own.
    pub cells: Table,
    /// A row for each claim, with its verdict. `table("claims")` has a row for each part.
    pub claims: Table,
    pub(crate) notices: Vec<Notice>,
    pub(crate) cells_for_report: Table,
    pub(crate) claim_parts: Table,
}

impl Results {
    /// Every table that a report writes as CSV.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        let of_sections = self.sections.iter().flat_map(|section| &section.tables);
        of_sections
            .chain([
                &self.summary_table,
                &self.references,
                &self.cells_for_report,
            ])
            .chain((!self.verdicts.is_empty()).then_some(&self.claim_parts))
    }

    /// The names that [`Results::table`] takes.
    pub fn table_names(&self) -> Vec<&str> {
        self.tables().map(Table::name).collect()
    }

    /// A table by the stem of its CSV file, or the main table of the analysis with this `name`.
    pub fn table(&self, name: &str) -> Result<&Table, TableError> {
        let section = self.section(name);
        if let Some(section) = section.filter(|section| section.tables.is_empty()) {
            return Err(TableError::new(format!(
                "the analysis `{name}` ({}) has no rows; the notices may say why",
                section.title
            )));
        }
        let main = section.and_then(|section| section.tables.first());
        main.or_else(|| self.tables().find(|table| table.name() == name))
            .ok_or_else(|| {
                TableError::new(format!(
                    "there is no table `{name}`; {}",
                    suggest(name, self.table_names())
                ))
            })
    }

    /// What a reader must know to trust the results.
    pub fn notices(&self) -> Vec<&str> {
        self.notices
            .iter()
            .map(|notice| notice.text.as_str())
            .collect()
    }

    /// The topics of the doubts that the notices tell of.
    pub fn notice_topics(&self) -> Vec<&str> {
        Vec::from_iter(
            self.notices
                .iter()
                .filter_map(|notice| notice.topic.as_deref()),
        )
    }

    /// For what only the drawing of the results can show.
    pub fn add_notice(&mut self, text: &str) {
        self.notices.push(crate::text::printable(text).into());
    }

    /// Those of the notices that say a part of the spec is missing from the results.
    pub fn omissions(&self) -> Vec<&str> {
        let omissions = self.notices.iter().filter(|notice| notice.is_omission);
        omissions.map(|notice| notice.text.as_str()).collect()
    }

    /// The groups in which some analysis has an interval on a cost whose half-width is more than
    /// `precision` of its value, or has only a bound.
    pub fn wide_points(&self, precision: f64) -> BTreeSet<Group> {
        let widths = self.sections.iter().flat_map(|section| &section.widths);
        let wide = widths.filter(|(_, width)| *width > precision || width.is_infinite());
        wide.map(|(group, _)| group.clone()).collect()
    }

    /// Whether any analysis has a cost, which is what a precision is asked of.
    pub fn has_costs(&self) -> bool {
        self.sections
            .iter()
            .any(|section| !section.widths.is_empty())
    }

    /// The groups on which the undecided parts of the inconclusive claims depend.
    pub fn open_points(&self) -> BTreeSet<Group> {
        let open = self
            .verdicts
            .iter()
            .filter(|claim| claim.verdict == Verdict::Inconclusive);
        let undecided = open
            .flat_map(|claim| &claim.parts)
            .filter(|part| part.verdict == Verdict::Inconclusive);
        undecided.flat_map(|part| part.groups.clone()).collect()
    }

    /// The groups on which rounds have not met their goal: a `precision`, deciding the `claims`, or both.
    pub fn unfinished_points(&self, precision: Option<f64>, claims: bool) -> BTreeSet<Group> {
        let wide = precision.map(|precision| self.wide_points(precision));
        let open = claims.then(|| self.open_points());
        wide.into_iter().chain(open).flatten().collect()
    }

    /// The value that a named analysis found, for use in another spec. A setting is that of the
    /// configuration which did best on all trials.
    pub fn lookup(&self, query: &Query) -> Result<&SettingValue, Error> {
        let Some(section) = self.section(query.analysis) else {
            let names = Vec::from_iter(self.sections.iter().filter_map(|each| each.name.as_ref()));
            let fix = if names.is_empty() {
                "give one a `name`".to_owned()
            } else {
                suggest(query.analysis, names)
            };
            return Err(Error::Lookup(format!(
                "no analysis is named `{}`; {fix}",
                query.analysis
            )));
        };
        derived::find(&section.derived, query)
    }

    fn section(&self, name: &str) -> Option<&Section> {
        self.sections
            .iter()
            .find(|section| section.name.as_deref() == Some(name))
    }
}
