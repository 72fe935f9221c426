//! A report: the results of an experiment, ready to write, print or serialise.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};
use spinsweep_analysis::text::printable;
use spinsweep_analysis::{Derived, FileStems, JudgedClaim, Results};

use crate::error::Error;
use crate::figure::{Figure, Palette};
use crate::listing::Listing;
use crate::overview::Overview;
use crate::sections::{self, View};
use crate::table::{self, AsJson};
use crate::{claims, folder, page};

/// Results with their figures and listings. It serialises to what `--json` prints.
#[derive(Debug)]
pub struct Report {
    results: Results,
    overview: Overview,
    /// One for each section of the results.
    views: Vec<View>,
}

impl Report {
    /// Lays out the figures and listings. Nothing is drawn or written yet.
    pub fn new(results: Results) -> Result<Self, Error> {
        let (mut views, mut stems) = (Vec::new(), FileStems::default());
        for section in &results.sections {
            let mut view = sections::view(section)?;
            for figure in &mut view.figures {
                figure.name = stems.take(&section.id, &figure.name);
            }
            views.push(view);
        }
        Ok(Self {
            overview: Overview::new(&results)?,
            results,
            views,
        })
    }

    /// What the report was made from.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Writes `index.html`, `figures/*.svg` and `tables/*.csv`, and returns the page's path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, Error> {
        let results = &self.results;
        let figures = self.views.iter().flat_map(|view| &view.figures);
        let solvers = results.solvers.rows()?;
        let palette = Palette::new(
            solvers.iter().map(|row| row.solver.as_str()).collect(),
            figures.clone(),
        );
        let drawings = figures
            .clone()
            .map(|figure| crate::figure::svg(figure, &palette));
        let drawings = drawings.collect::<Result<Vec<_>, _>>()?;
        let html = page::render(results, &self.overview, &self.views, &drawings)?;
        let mut files: Vec<(String, Vec<u8>)> = figures
            .zip(drawings)
            .map(|(figure, svg)| (format!("figures/{}.svg", figure.name), svg.into_bytes()))
            .collect();
        for table in results.tables() {
            files.push((format!("tables/{}.csv", table.name()), table::csv(table)?));
        }
        if !results.verdicts.is_empty() {
            files.push((folder::CLAIMS.into(), claims::json(&results.verdicts)?));
        }
        folder::write(folder, &files, &html)
    }

    /// The main results and the notices, as plain text for a terminal.
    pub fn summary(&self) -> String {
        let results = &self.results;
        let mut parts = vec![format!(
            "{}\n{}\n",
            printable(&results.title),
            results.extent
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
        for (section, view) in results.sections.iter().zip(&self.views) {
            if let Some((what, listing)) = &view.digest {
                parts.push(format!(
                    "{} ({what})\n{}",
                    printable(&section.title),
                    listing.plain()
                ));
            }
        }
        if !results.verdicts.is_empty() {
            parts.push(claims::digest(&results.verdicts).plain());
        }
        let notices = results.notices();
        if !notices.is_empty() {
            parts.push(
                notices
                    .iter()
                    .map(|notice| format!("Notice: {notice}\n"))
                    .collect(),
            );
        }
        parts.join("\n")
    }
}

#[derive(Serialize)]
struct ReportJson<'a> {
    title: &'a str,
    description: &'a str,
    extent: &'a str,
    notices: Vec<&'a str>,
    claims: &'a [JudgedClaim],
    summary: AsJson<'a>,
    analyses: Vec<SectionJson<'a>>,
    references: AsJson<'a>,
    provenance: &'a [(String, String)],
}

#[derive(Serialize)]
struct SectionJson<'a> {
    name: Option<&'a str>,
    title: &'a str,
    id: &'a str,
    figures: &'a [Figure],
    tables: Vec<AsJson<'a>>,
    derived: &'a [Derived],
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let results = &self.results;
        let analyses = results
            .sections
            .iter()
            .zip(&self.views)
            .map(|(section, view)| SectionJson {
                name: section.name.as_deref(),
                title: &section.title,
                id: &section.id,
                figures: &view.figures,
                tables: section.tables.iter().map(AsJson).collect(),
                derived: &section.derived,
            });
        let json = ReportJson {
            title: &results.title,
            description: &results.description,
            extent: &results.extent,
            notices: results.notices(),
            claims: &results.verdicts,
            summary: AsJson(&results.summary_table),
            analyses: analyses.collect(),
            references: AsJson(results.references()),
            provenance: &results.provenance,
        };
        json.serialize(serializer)
    }
}
