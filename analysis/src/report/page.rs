//! Fills the HTML template, which escapes everything but our own drawings.

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};

use super::{Index, Report, Section};
use crate::claims::Judged;
use crate::stats::bootstrap::REPLICATES;
use crate::{Error, Evidence, text};

/// `drawings` holds the SVG of every figure, in order.
pub(super) fn render(report: &Report, drawings: &[String]) -> Result<String, Error> {
    let mut drawings = drawings.iter().zip(1..);
    let section = |section: &Section| {
        let figures =
            section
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
            tables => section.tables.iter().map(|table| table.name.clone()).collect::<Vec<_>>(),
            listing => Serde(&section.listing),
        }
    };
    let values = context! {
        title => text::printable(&report.title),
        description => text::printable(&report.description),
        extent => report.extent.clone(),
        overview => Serde(&report.overview.listing),
        key => report.overview.key.join(" "),
        has_measures => report.overview.has_measures,
        claims => report.claims.iter().map(|each| claim(each, None)).collect::<Vec<_>>(),
        notices => Serde(&report.notices),
        sections => report.sections.iter().map(section).collect::<Vec<_>>(),
        references => Serde(&report.reference_listing),
        solvers => Serde(&report.solver_listing),
        provenance => Serde(&report.provenance),
        replicates => text::count(REPLICATES as u64),
        enough_searches => Evidence::ENOUGH_SEARCHES,
    };
    fill(include_str!("page.html"), values)
}

pub(super) fn render_index(index: &Index) -> Result<String, Error> {
    let report = |&(name, report): &(&str, &Report)| {
        let left_out = report
            .notices
            .iter()
            .filter(|notice| notice.starts_with("Left out:"));
        context! {
            link => link(name),
            title => text::printable(&report.title),
            description => text::printable(&report.description),
            extent => report.extent.clone(),
            left_out => left_out.cloned().collect::<Vec<_>>(),
        }
    };
    let claims = index
        .claims()
        .into_iter()
        .map(|(name, each)| claim(each, Some(link(name))));
    let values = context! {
        claims => claims.collect::<Vec<_>>(),
        reports => index.0.iter().map(report).collect::<Vec<_>>(),
    };
    fill(include_str!("index.html"), values)
}

/// To the page in the folder `name`, whatever characters that has.
fn link(name: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'_' | b'.' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escaped).collect::<String>() + "/index.html"
}

fn claim(claim: &Judged, link: Option<String>) -> Value {
    context! {
        id => text::printable(&claim.id),
        verdict => claim.verdict.name(),
        text => text::printable(&claim.text),
        note => text::printable(&claim.note),
        score => claim.score(),
        listing => Serde(claim.listing()),
        link => link.unwrap_or_default(),
    }
}

fn fill(page: &str, values: Value) -> Result<String, Error> {
    let template = [include_str!("parts.html"), page].concat();
    Environment::new()
        .render_named_str("page.html", &template, values)
        .map_err(Error::internal)
}
