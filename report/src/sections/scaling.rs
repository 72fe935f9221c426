//! Fits of the work against the number of spins.

use std::collections::BTreeMap;

use spinsweep_analysis::frames::{Exponent, Law, ScalingFit};
use spinsweep_analysis::{Curves, Point, Relation, text};

use super::curve_figures::{caption, series, value_axis, x_axis};
use super::view::View;
use crate::error::Error;
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Entry, Listing};

pub(super) fn view(
    curves: &Curves,
    mut fits: Vec<ScalingFit>,
    exponents: &[Exponent],
    laws: &BTreeMap<String, Law>,
) -> Result<View, Error> {
    // Exponents of unlike laws cannot be compared, so each law has a block of rows.
    fits.sort_by_key(|fit| fit.law as usize);
    let fits = &fits[..];
    let exponents = exponents.iter().filter(|row| row.law == laws[&row.family]);
    let exponents = exponent_listing(exponents);
    let points = curves.points.rows()?;
    let families = points.chunk_by(|a, b| a.family == b.family);
    let header = [
        "Problem",
        "Solver",
        "Scoring",
        "Law",
        "b",
        "a",
        "χ² / dof",
        "p",
        "Sizes",
        "Notes",
    ];
    let digest = match exponents.rows.is_empty() {
        true => Listing::new(
            &header,
            fits.iter()
                .filter(|fit| fit.law == laws[&fit.family])
                .map(entries),
        ),
        false => exponents.clone(),
    };
    Ok(View {
        figures: families
            .map(|family| figure(curves, family, fits))
            .collect(),
        answer: None,
        listing: Listing::new(&header, fits.iter().map(entries)),
        extra: (!exponents.rows.is_empty()).then_some((ABOUT_EXPONENTS, exponents)),
        digest: Some(("exponents", digest)),
    })
}

const ABOUT_EXPONENTS: &str = "Claims are judged on these exponents: the slopes through the geometric means of the work, with every size weighted equally. All the solvers of a problem are shown by one law; the CSV file has the others.";

fn exponent_listing<'a>(exponents: impl Iterator<Item = &'a Exponent>) -> Listing {
    let row = |row: &Exponent| {
        vec![
            Entry::text(&row.family),
            Entry::text(&row.solver),
            Entry::text(&row.scoring),
            Entry::text(row.law.formula()),
            match row.relation {
                Relation::Near => Entry::estimate(row.b),
                relation => Entry::related(relation, row.b)
                    .with_aside(format!("(slope {})", text::number(row.slope))),
            },
            Entry::number(format!("{} to {}", row.smallest_n, row.largest_n)),
            Entry::text(&row.notes),
        ]
    };
    Listing::new(
        &["Problem", "Solver", "Scoring", "Law", "b", "N", "Notes"],
        exponents.map(row),
    )
}

fn entries(fit: &ScalingFit) -> Vec<Entry> {
    let ends = Vec::from_iter(
        [fit.b.low, fit.b.high]
            .into_iter()
            .flatten()
            .map(text::number),
    );
    vec![
        Entry::text(&fit.family),
        Entry::text(&fit.solver),
        Entry::text(&fit.scoring),
        Entry::text(fit.law.formula()),
        Entry::rounded(fit.b.value).with_aside(format!("[{}]", ends.join(" to "))),
        Entry::rounded(fit.a.value),
        Entry::number(format!(
            "{} / {}",
            text::number(fit.chi_squared),
            fit.degrees_of_freedom
        )),
        Entry::number(if fit.p_value < 0.001 {
            "< 0.001".to_owned()
        } else {
            format!("{:.3}", fit.p_value)
        }),
        Entry::number(fit.sizes),
        Entry::text(&fit.notes),
    ]
}

/// One panel for each law, on the axis that makes it a straight line.
fn figure(curves: &Curves, points: &[Point], fits: &[ScalingFit]) -> Figure {
    let family = &points[0].family;
    let placed: Vec<_> = points.iter().map(|point| (point.n as f64, point)).collect();
    let mut data = series(&placed, points);
    data.retain(|series| series.role == Role::Curve);
    data.iter_mut()
        .for_each(|series| series.role = Role::Points);
    let panel = |law: Law| {
        let own = fits
            .iter()
            .filter(|fit| fit.family == *family && fit.law == law && !fit.is_held_out);
        let lines = own.map(|fit| {
            Series::of_solver(
                &fit.solver,
                "",
                Role::Fit,
                fit.line.iter().map(|&(n, work)| Mark::at(n, work)),
            )
        });
        let scale = match law {
            Law::Power => Scale::Log,
            Law::Exponential => Scale::Linear,
            Law::RootExponential => Scale::Root,
        };
        let subject = Subject::new(Some(family), None).with(Some(law.formula()));
        Panel::new(
            subject,
            x_axis(curves, scale),
            lines.chain(data.clone()).collect(),
        )
    };
    let caption = caption(curves, points)
        + " Lines are weighted fits that leave bounds out; each x axis makes its law straight.";
    Figure::new("", caption, &value_axis(curves), Law::ALL.map(panel).into()).of(family)
}
