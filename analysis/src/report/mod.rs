//! The report: what the analyses found, ready to write, print, serialise or query.

mod attachment;
mod folder;
mod index;
mod inventory;
mod lookup;
mod overview;
mod page;

use std::collections::BTreeSet;

use serde::Serialize;

pub use index::Index;
pub(crate) use lookup::Derived;
pub use lookup::Query;

use crate::claims::{Finding, Judged};
use crate::curves::Curves;
use crate::figure::{Figure, Palette};
use crate::study::distinct;
use crate::table::{Listing, Table};
use crate::{Attachment, Claim, Error, Tally, text};

/// The result of one analysis.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Section {
    pub name: Option<String>,
    pub title: String,
    #[serde(skip)]
    pub description: String,
    /// The anchor on the page and the stem of the files, set by the report.
    pub id: String,
    /// The name of each figure and table is a suffix for `id`, and may be empty.
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
    /// The first table, as the page shows it.
    #[serde(skip)]
    pub listing: Listing,
    /// A short table for the terminal, and what it holds.
    #[serde(skip)]
    pub digest: Option<(&'static str, Listing)>,
    #[serde(skip)]
    pub notices: Vec<String>,
    pub derived: Vec<Derived>,
    #[serde(skip)]
    pub findings: Vec<Finding>,
}

impl Section {
    pub fn add_table(&mut self, table: Table, listing: Listing) {
        self.tables.push(table);
        self.listing = listing;
    }

    pub fn add_curves(&mut self, curves: &Curves) {
        self.figures.extend(curves.figures(""));
        self.add_table(curves.table(""), curves.listing());
        self.notices.extend(curves.notices.iter().cloned());
        self.findings.extend(curves.findings());
    }
}

/// The outcome of all the analyses of a study.
#[derive(Debug, Serialize)]
pub struct Report {
    title: String,
    description: String,
    /// What was run, in a sentence.
    extent: String,
    notices: Vec<String>,
    claims: Vec<Judged>,
    summary: Table,
    #[serde(rename = "analyses")]
    sections: Vec<Section>,
    references: Table,
    provenance: Vec<(String, String)>,
    #[serde(skip)]
    overview: overview::Overview,
    #[serde(skip)]
    reference_listing: Listing,
    #[serde(skip)]
    solver_listing: Listing,
    #[serde(skip)]
    cells: Table,
    #[serde(skip)]
    palette: Palette,
}

impl Report {
    pub(crate) fn new(tally: &Tally) -> Result<Self, Error> {
        let study = tally.study;
        let mut sections = tally
            .analyses
            .iter()
            .map(|analysis| analysis.kind().run(tally))
            .collect::<Result<Vec<_>, _>>()?;
        sections.extend(study.attachments.iter().map(Attachment::section));
        name_files(&mut sections);
        let judged = |claim: &Claim| claim.judge(&tally.analyses, &sections, study.seed);
        let found = sections
            .iter()
            .flat_map(|section| section.notices.iter().cloned());
        let notices = study
            .notices
            .iter()
            .cloned()
            .chain(inventory::notices(tally))
            .chain(found);
        let (summary, overview) = overview::summarise(tally)?;
        let (references, reference_listing) = inventory::references(study);
        Ok(Self {
            title: study.title.clone(),
            description: study.description.clone(),
            extent: inventory::extent(tally),
            notices: distinct(notices.map(|notice| text::printable(&notice))),
            claims: study.claims.iter().map(judged).collect(),
            summary,
            references,
            provenance: study.provenance.clone(),
            overview,
            reference_listing,
            solver_listing: inventory::solvers(study),
            cells: inventory::cells(tally),
            palette: Palette::new(
                study.labels(),
                sections.iter().flat_map(|section| &section.figures),
            ),
            sections,
        })
    }

    /// The main results and the notices, as plain text for a terminal.
    pub fn summary(&self) -> String {
        let mut parts = vec![format!(
            "{}\n{}\n",
            text::printable(&self.title),
            self.extent
        )];
        if !self.overview.listing.rows.is_empty() {
            parts.extend(self.overview.narrow.iter().map(Listing::plain));
            parts.push(
                self.overview
                    .key
                    .iter()
                    .map(|line| format!("{line}\n"))
                    .collect(),
            );
        }
        for section in &self.sections {
            let title = text::printable(&section.title);
            parts.extend(
                section
                    .digest
                    .iter()
                    .map(|(what, listing)| format!("{title} ({what})\n{}", listing.plain())),
            );
        }
        if !self.claims.is_empty() {
            parts.push(Judged::digest(&self.claims).plain());
        }
        if !self.notices.is_empty() {
            parts.push(
                self.notices
                    .iter()
                    .map(|notice| format!("Notice: {notice}\n"))
                    .collect(),
            );
        }
        parts.join("\n")
    }
}

/// Gives every section, figure and table a name of its own that is safe for a file.
fn name_files(sections: &mut [Section]) {
    let reserved = [
        "claims",
        "summary",
        "notices",
        "references",
        "solvers",
        "cells",
        "method",
    ];
    let [mut ids, mut figures, mut tables] =
        [(); 3].map(|()| BTreeSet::from(reserved.map(str::to_owned)));
    let claim = |taken: &mut BTreeSet<String>, wanted: &str, suffix: &str| {
        let parts = [text::slug(wanted), text::slug(suffix)];
        let stem = parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("-");
        let stem = if stem.is_empty() {
            "analysis".to_owned()
        } else {
            stem
        };
        let (mut name, mut copy) = (stem.clone(), 1);
        while !taken.insert(name.clone()) {
            copy += 1;
            name = format!("{stem}-{copy}");
        }
        name
    };
    for section in sections {
        section.id = claim(
            &mut ids,
            section.name.as_ref().unwrap_or(&section.title),
            "",
        );
        section.tables.retain(|table| !table.rows.is_empty());
        for figure in &mut section.figures {
            figure.name = claim(&mut figures, &section.id, &figure.name);
        }
        for table in &mut section.tables {
            table.name = claim(&mut tables, &section.id, &table.name);
        }
    }
}
