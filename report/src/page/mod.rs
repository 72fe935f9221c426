//! Fills the HTML template, which escapes everything but our own drawings.

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use spinsweep_analysis::stats::REPLICATES;
use spinsweep_analysis::{Evidence, JudgedClaim, Results, Section, text};

use crate::error::Error;
use crate::figure::{self, Figure, ONE_COLUMN, Size};
use crate::glossary::Glossary;
use crate::overview::Overview;
use crate::sections::View;
use crate::{claims, inventory};

/// The pixels of a screen in one unit of a figure.
const ZOOM: f64 = 1.15;

/// What a report's page is made from.
pub(crate) struct Page<'a> {
    pub results: &'a Results,
    pub overview: &'a Overview,
    pub views: &'a [View],
    /// Those of all the views, dressed by the palette.
    pub figures: &'a [Figure],
    /// The endings of each figure's files.
    pub forms: Vec<&'static str>,
    /// The tables that are also written as LaTeX and Markdown.
    pub typeset_names: Vec<&'a str>,
    /// Says that the default analyses were not made, if so.
    pub about_defaults: Option<&'static str>,
}

impl Page<'_> {
    /// The parts are made in the order of the page, so that each explains what is new in it.
    pub fn render(&self, mut glossary: Glossary) -> Result<String, Error> {
        let (results, overview) = (self.results, self.overview);
        let mut sections = Vec::from_iter(results.sections.iter().zip(self.views));
        let opening = sections.iter().position(|(_, view)| view.answer.is_some());
        let opening = opening.map(|index| sections.remove(index));
        let mut figure_count = 0;
        let mut section =
            |pair, glossary: &mut Glossary| self.section(pair, glossary, &mut figure_count);

        let title_terms = glossary.explain(&format!("{} {}", results.title, results.description));
        let opening = opening
            .map(|pair| section(pair, &mut glossary))
            .transpose()?;
        let claim_words = results.verdicts.iter().map(|claim| {
            format!(
                "{} {} {} ",
                claim.text,
                claim.note,
                claims::listing(claim).words()
            )
        });
        let claim_terms = glossary.explain(&claim_words.collect::<String>());
        let summary_terms = glossary.explain(&(overview.listing.words() + &overview.key.join(" ")));
        let notice_terms = glossary.explain(&results.notices().join(" "));
        let sections = sections
            .into_iter()
            .map(|pair| section(pair, &mut glossary));
        let sections = sections.collect::<Result<Vec<_>, _>>()?;
        let solvers = inventory::solvers(&results.solvers.rows()?);
        let references = inventory::references(&results.reference_rows.rows()?);
        let values = context! {
            title => text::printable(&results.title),
            description => text::printable(&results.description),
            extent => results.extent.clone(),
            opening => opening,
            overview => Serde(&overview.wide),
            has_results => !overview.listing.rows.is_empty(),
            key => overview.key.join(" "),
            has_measures => overview.has_measures,
            claims => results.verdicts.iter().map(|each| claim(each, None)).collect::<Vec<_>>(),
            notices => Serde(results.notices()),
            sections => sections,
            terms => context! {
                title => title_terms,
                claims => claim_terms,
                summary => summary_terms,
                notices => notice_terms,
                solvers => glossary.explain(&solvers.words()),
                references => glossary.explain(&references.words()),
            },
            references => Serde(references),
            solvers => Serde(solvers),
            forms => Serde(&self.forms),
            typeset => Serde(&self.typeset_names),
            about_defaults => self.about_defaults,
            provenance => Serde(&results.provenance),
            confidence => results.confidence.to_string(),
            replicates => text::count(REPLICATES as u64),
            enough_searches => Evidence::ENOUGH_SEARCHES,
        };
        fill(include_str!("page.html"), values)
    }

    fn section(
        &self,
        (section, view): (&Section, &View),
        glossary: &mut Glossary,
        figure_count: &mut usize,
    ) -> Result<Value, Error> {
        let mut words = vec![
            section.title.clone(),
            section.description.clone(),
            view.listing.words(),
        ];
        words.extend(view.answer.iter().map(|answer| answer.whole()));
        words.extend(view.extra.iter().map(|(_, listing)| listing.words()));
        let mut figures = Vec::new();
        let is_own = |figure: &&Figure| view.figures.iter().any(|own| own.name == figure.name);
        for figure in self.figures.iter().filter(is_own) {
            *figure_count += 1;
            words.push(figure.words());
            figures.push(drawing(figure, *figure_count)?);
        }
        Ok(context! {
            id => section.id.clone(),
            title => text::printable(&section.title),
            description => text::printable(&section.description),
            answer => Serde(&view.answer),
            terms => glossary.explain(&words.join(" ")),
            figures => figures,
            tables => section.tables.iter().map(|table| table.name().to_owned()).collect::<Vec<_>>(),
            listing => Serde(&view.listing),
            extra => Serde(&view.extra),
        })
    }
}

/// A wide figure comes with a second layout for phones, where its text would shrink too far.
fn drawing(figure: &Figure, number: usize) -> Result<Value, Error> {
    let svg = |sheet| figure::svg(sheet, &figure.caption).map(Value::from_safe_string);
    let sheet = figure::lay_out(figure);
    let narrow = (figure::millimetres(sheet.width) > 1.25 * ONE_COLUMN).then(|| {
        figure::lay_out(&Figure {
            size: Size {
                width: Some(ONE_COLUMN),
                columns: Some(1),
                scrolls: true,
                ..Size::default()
            },
            ..figure.clone()
        })
    });
    Ok(context! {
        name => figure.name.clone(),
        caption => text::printable(&figure.caption),
        svg => svg(&sheet)?,
        narrow_svg => narrow.as_ref().map(svg).transpose()?,
        pixels => (ZOOM * sheet.width) as u32,
        number => number,
    })
}

/// Each report and each claim comes with the name of its folder.
pub(crate) fn render_index(
    reports: &[(&str, &Results)],
    claims: &[(&str, &JudgedClaim)],
) -> Result<String, Error> {
    let report = |&(name, results): &(&str, &Results)| {
        context! {
            link => link(name),
            title => text::printable(&results.title),
            description => text::printable(&results.description),
            extent => results.extent.clone(),
            left_out => Serde(results.omissions()),
        }
    };
    let claims = claims
        .iter()
        .map(|(name, each)| claim(each, Some(link(name))));
    let values = context! {
        claims => claims.collect::<Vec<_>>(),
        reports => reports.iter().map(report).collect::<Vec<_>>(),
    };
    fill(include_str!("index.html"), values)
}

/// A link to the page in the folder `name`, whatever characters that has.
fn link(name: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'_' | b'.' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escaped).collect::<String>() + "/index.html"
}

fn claim(claim: &JudgedClaim, link: Option<String>) -> Value {
    context! {
        id => text::printable(&claim.id),
        verdict => claim.verdict.name(),
        kind => claim.kind.label().unwrap_or_default(),
        cost => claims::cost(claim).unwrap_or_default(),
        text => text::printable(&claim.text),
        reason => text::printable(claim.reason.as_deref().unwrap_or_default()),
        note => text::printable(&claim.note),
        doubts => Serde(&claim.doubts),
        score => claims::score(claim),
        listing => Serde(claims::listing(claim)),
        link => link.unwrap_or_default(),
    }
}

fn fill(page: &str, values: Value) -> Result<String, Error> {
    let template = [include_str!("parts.html"), page].concat();
    Environment::new()
        .render_named_str("page.html", &template, values)
        .map_err(Error::internal)
}
