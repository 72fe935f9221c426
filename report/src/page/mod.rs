//! Fills the HTML template, which escapes everything but our own drawings.

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use spinsweep_analysis::stats::REPLICATES;
use spinsweep_analysis::{Evidence, JudgedClaim, Results, Section, text};

use crate::error::Error;
use crate::overview::Overview;
use crate::sections::View;
use crate::{claims, inventory};

/// `drawings` holds the SVG of every figure, in order.
pub(crate) fn render(
    results: &Results,
    overview: &Overview,
    views: &[View],
    drawings: &[String],
) -> Result<String, Error> {
    let mut drawings = drawings.iter().zip(1..);
    let section = |(section, view): (&Section, &View)| {
        let figures = view
            .figures
            .iter()
            .zip(drawings.by_ref())
            .map(|(figure, (svg, number))| {
                context! {
                    name => figure.name.clone(),
                    caption => text::printable(&figure.caption),
                    svg => Value::from_safe_string(svg.clone()),
                    number => number,
                }
            });
        context! {
            id => section.id.clone(),
            title => text::printable(&section.title),
            description => text::printable(&section.description),
            figures => figures.collect::<Vec<_>>(),
            tables => section.tables.iter().map(|table| table.name().to_owned()).collect::<Vec<_>>(),
            listing => Serde(&view.listing),
            extra => Serde(&view.extra),
        }
    };
    let values = context! {
        title => text::printable(&results.title),
        description => text::printable(&results.description),
        extent => results.extent.clone(),
        overview => Serde(&overview.listing),
        key => overview.key.join(" "),
        has_measures => overview.has_measures,
        claims => results.verdicts.iter().map(|each| claim(each, None)).collect::<Vec<_>>(),
        notices => Serde(results.notices()),
        sections => results.sections.iter().zip(views).map(section).collect::<Vec<_>>(),
        references => Serde(inventory::references(&results.reference_rows.rows()?)),
        solvers => Serde(inventory::solvers(&results.solvers.rows()?)),
        provenance => Serde(&results.provenance),
        confidence => results.confidence.to_string(),
        replicates => text::count(REPLICATES as u64),
        enough_searches => Evidence::ENOUGH_SEARCHES,
    };
    fill(include_str!("page.html"), values)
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
        text => text::printable(&claim.text),
        reason => text::printable(claim.reason.as_deref().unwrap_or_default()),
        note => text::printable(&claim.note),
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
