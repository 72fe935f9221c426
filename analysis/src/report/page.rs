//! Fills the HTML template, which escapes everything but our own drawings.

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};

use super::{Report, Section};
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
        notices => Serde(&report.notices),
        sections => report.sections.iter().map(section).collect::<Vec<_>>(),
        references => Serde(&report.reference_listing),
        solvers => Serde(&report.solver_listing),
        provenance => Serde(&report.provenance),
        replicates => text::count(REPLICATES as u64),
        enough_searches => Evidence::ENOUGH_SEARCHES,
    };
    Environment::new()
        .render_named_str("page.html", include_str!("page.html"), values)
        .map_err(Error::internal)
}
