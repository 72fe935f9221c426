//! A report: the results of an experiment, ready to write, print or serialise.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};
use spinsweep_analysis::text::distinct;
use spinsweep_analysis::{Derived, FileStems, JudgedClaim, Results};
use spinsweep_ising::names::suggest;

use crate::design::{self, Design, Lent};
use crate::error::Error;
use crate::figure::{self, Figure, Form, PAGE_HEIGHT, Palette};
use crate::glossary::Glossary;
use crate::listing::Listing;
use crate::overview::Overview;
use crate::page::Page;
use crate::sections::{self, Answer, View};
use crate::table::{self, AsJson};
use crate::{claims, folder, inventory, terminal, typeset};

const DROPPED_DEFAULTS: &str =
    "Only the spec's own analyses were made. `default-analyses = true` adds the usual ones.";

/// Results with their figures and listings. It serialises to what `--json` prints.
#[derive(Debug)]
pub struct Report {
    results: Results,
    design: Design,
    overview: Overview,
    /// One for each section of the results.
    views: Vec<View>,
    /// The solvers that some figure shows, in the spec's order.
    drawn_labels: Vec<String>,
    glossary: Glossary,
}

impl Report {
    /// Arranges the figures and listings. Nothing is written yet.
    ///
    /// Figures may have panels from `others`, each under the path that they name it by.
    pub fn new(
        mut results: Results,
        design: &Design,
        others: &[(&str, &Results)],
    ) -> Result<Self, Error> {
        let views_of = |results: &Results| -> Result<Vec<View>, Error> {
            let view = |section| sections::view(section, results);
            results.sections.iter().map(view).collect()
        };
        let mut lent: Vec<Lent> = Vec::new();
        for &(path, other) in others {
            lent.push((path, &other.sections, views_of(other)?));
        }
        let mut views = views_of(&results)?;
        let mut notices = design::apply(design, &results.sections, &mut views, &lent);
        name_figures(&results, &mut views);
        let solvers = results.solvers.rows()?;
        let series = || (views.iter().flat_map(|view| &view.figures)).flat_map(Figure::series);
        // There are few colours, so none is kept for a label that no figure shows.
        let own_labels = solvers.iter().map(|row| row.solver.clone());
        let labels = series().filter_map(|series| series.label().map(String::from));
        let mut drawn_labels = distinct(own_labels.chain(labels));
        let known = drawn_labels
            .iter()
            .chain(series().map(|series| &series.name));
        let known = distinct(known.cloned());
        drawn_labels.retain(|label| series().any(|series| series.label() == Some(label)));
        let unused = design.own_styles.iter().filter(|key| !known.contains(key));
        notices.extend(unused.map(|key| {
            let fix = suggest(key, &known);
            format!(
                "The style of `{key}` is not used, since no solver or curve has that name; {fix}"
            )
        }));
        notices.iter().for_each(|notice| results.add_notice(notice));
        Ok(Self {
            overview: Overview::new(&results)?,
            glossary: Glossary::new(&solvers),
            design: design.clone(),
            drawn_labels,
            results,
            views,
        })
    }

    /// What the report was made from.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Styles in which a label looks the same in all these reports.
    pub fn palette<'a>(reports: impl IntoIterator<Item = &'a Self>) -> Palette {
        let entry = |report: &'a Self| {
            let labels = report.drawn_labels.iter().map(String::as_str);
            (labels.collect(), &report.design.shared.style)
        };
        Palette::new(&Vec::from_iter(reports.into_iter().map(entry)))
    }

    fn dressed_figures(&self, palette: &Palette) -> Vec<Figure> {
        let figures = self.views.iter().flat_map(|view| &view.figures);
        let dress = |figure| palette.dress(figure, &self.design.shared.style);
        figures.map(dress).collect()
    }

    /// Writes `index.html`, `figures/` and `tables/`, and returns the page's path. Figures are
    /// written as SVG, and in the `forms` given.
    pub fn write(
        &self,
        folder: &Path,
        palette: &Palette,
        forms: &[Form],
    ) -> Result<PathBuf, Error> {
        let (results, figures) = (&self.results, self.dressed_figures(palette));
        let forms = BTreeSet::from_iter(forms.iter().copied().chain([Form::Svg]));
        let mut files = Vec::new();
        for figure in &figures {
            for &form in &forms {
                let path = format!("figures/{}.{}", figure.name, form.name());
                files.push((path, figure::print(figure, form)?));
            }
        }
        for table in results.tables() {
            files.push((format!("tables/{}.csv", table.name()), table::csv(table)?));
        }
        let mut typeset_names = Vec::new();
        for (name, title, listing) in self.listings()? {
            let caption = self.table_caption(title, &listing);
            let latex = typeset::latex(&listing, name, &caption);
            let markdown = typeset::markdown(&listing, &caption);
            files.push((format!("tables/{name}.tex"), latex.into_bytes()));
            files.push((format!("tables/{name}.md"), markdown.into_bytes()));
            typeset_names.push(name);
        }
        if !results.verdicts.is_empty() {
            files.push((folder::CLAIMS.into(), claims::json(&results.verdicts)?));
        }
        let page = Page {
            results,
            overview: &self.overview,
            views: &self.views,
            figures: &figures,
            forms: forms.iter().map(|form| form.name()).collect(),
            typeset_names,
            about_defaults: self.design.drops_defaults.then_some(DROPPED_DEFAULTS),
        };
        folder::write(folder, &files, &page.render(self.glossary.clone())?)
    }

    /// What a user who prints the figures should know.
    pub fn print_warnings(&self) -> Vec<String> {
        let (mut warnings, mut missing) = (Vec::new(), BTreeSet::new());
        for figure in self.dressed_figures(&Self::palette([self])) {
            let height = figure::millimetres(figure::lay_out(&figure).height);
            if height > figure.size.height.unwrap_or(PAGE_HEIGHT) + 5.0 {
                warnings.push(format!(
                    "the figure `{}` needs a height of {height:.0} mm; a [[figure]] can make it wider, or give it fewer panels",
                    figure.name
                ));
            }
            missing.extend(figure::missing_characters(figure));
        }
        warnings.extend((!missing.is_empty()).then(|| {
            format!(
                "the font of PDF and PNG figures lacks {}, so they show codes such as [U+4E2D]; \
                 a `name` in [figures.style] can stand for a label",
                String::from_iter(missing.iter().take(20))
            )
        }));
        warnings
    }

    /// The page's tables that have rows, each with the stem of its files and its title.
    fn listings(&self) -> Result<Vec<(&str, &str, Listing)>, Error> {
        let results = &self.results;
        let references = inventory::references(&results.reference_rows.rows()?);
        let mut listings = vec![
            ("summary", "Summary", self.overview.listing.clone()),
            ("references", "References", references),
            (
                "solvers",
                "Solvers",
                inventory::solvers(&results.solvers.rows()?),
            ),
            ("claims", "Claims", claims::digest(&results.verdicts)),
        ];
        for (section, view) in results.sections.iter().zip(&self.views) {
            let (title, tables) = (section.title.as_str(), &section.tables);
            let main = tables.first().map(|table| (table, &view.listing));
            let extra = tables
                .last()
                .zip(view.extra.as_ref().map(|(_, extra)| extra));
            let own = main.into_iter().chain(extra);
            listings.extend(own.map(|(table, listing)| (table.name(), title, listing.clone())));
        }
        listings.retain(|(.., listing)| !listing.rows.is_empty() && !listing.header.is_empty());
        Ok(listings)
    }

    /// A table in a paper stands alone, so its caption explains its marks and abbreviations.
    fn table_caption(&self, title: &str, listing: &Listing) -> String {
        let terms = self.glossary.clone().explain(&listing.words());
        let parts = [
            format!("{title}."),
            listing.key(self.results.confidence),
            terms,
        ];
        Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" ")
    }

    fn answer(&self) -> Option<&Answer> {
        self.views.iter().find_map(|view| view.answer.as_ref())
    }

    /// The answer, one table, the verdicts and the doubts, as plain text for a terminal.
    pub fn summary(&self) -> String {
        let remark = self.design.drops_defaults.then_some(DROPPED_DEFAULTS);
        terminal::summary(&self.results, &self.views, &self.overview, remark)
    }
}

/// Gives each figure a file stem of its own. Those that the spec composed choose first.
fn name_figures(results: &Results, views: &mut [View]) {
    let mut stems = FileStems::default();
    for is_composed in [true, false] {
        for (section, view) in results.sections.iter().zip(&mut *views) {
            let figures = view.figures.iter_mut();
            for figure in figures.filter(|figure| figure.plot.is_empty() == is_composed) {
                figure.name = match &*figure.name {
                    name if is_composed && !name.is_empty() => stems.take(name, ""),
                    suffix => stems.take(&section.id, suffix),
                };
            }
        }
    }
}

#[derive(Serialize)]
struct ReportJson<'a> {
    title: &'a str,
    description: &'a str,
    extent: &'a str,
    answer: Option<String>,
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
            answer: self.answer().map(Answer::whole),
            notices: results.notices(),
            claims: &results.verdicts,
            summary: AsJson(&results.summary_table),
            analyses: analyses.collect(),
            references: AsJson(&results.references),
            provenance: &results.provenance,
        };
        json.serialize(serializer)
    }
}
