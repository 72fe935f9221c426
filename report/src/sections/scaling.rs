//! Fits of the work against the number of spins.

use std::collections::BTreeMap;

use spinsweep_analysis::frames::{Exponent, Law, ScalingFit, Trend};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Curves, Point, Relation, Statistic, text};

use super::curve_figures::{caption, series, value_axis, x_axis};
use super::view::View;
use crate::error::Error;
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry, Listing};

pub(super) fn view(
    curves: &Curves,
    mut fits: Vec<ScalingFit>,
    exponents: &[Exponent],
    trends: &[Trend],
    laws: &BTreeMap<String, Law>,
) -> Result<View, Error> {
    // Exponents of unlike laws cannot be compared, so each law has a block of rows.
    fits.sort_by_key(|fit| fit.law as usize);
    let fits = &fits[..];
    let exponents = exponents.iter().filter(|row| row.law == laws[&row.family]);
    let exponents = exponent_listing(exponents);
    let points = curves.points.rows()?;
    let families = points.chunk_by(|a, b| a.family == b.family);
    let digest = match exponents.rows.is_empty() {
        true => fit_listing(fits.iter().filter(|fit| fit.law == laws[&fit.family])),
        false => exponents.clone(),
    };
    Ok(View {
        figures: (families.clone().filter_map(|family| {
            Some(figure(
                curves,
                family,
                fits,
                trends,
                *laws.get(&family[0].family)?,
            ))
        }))
        .chain(families.map(|family| figure_of_every_law(curves, family, fits)))
        .collect(),
        answer: None,
        listing: fit_listing(fits.iter()),
        extra: (!exponents.rows.is_empty()).then_some((ABOUT_EXPONENTS, exponents)),
        digest: Some(("exponents", digest)),
    })
}

const ABOUT_EXPONENTS: &str = "Claims are judged on these exponents: the slopes through the geometric means of the work, with every size weighted equally. All the solvers of a problem are shown by one law; the CSV file has the others.";

fn exponent_listing<'a>(exponents: impl Iterator<Item = &'a Exponent>) -> Listing {
    let b = |row: &Exponent| match row.relation {
        Relation::Near => Entry::estimate(row.b),
        relation => Entry::related(relation, row.b)
            .with_aside(format!("(slope {})", text::number(row.slope))),
    };
    Columns::of(exponents)
        .text("Problem", |row| &row.family)
        .text("Solver", |row| &row.solver)
        .text("Scoring", |row| &row.scoring)
        .text("Law", |row| row.law.formula())
        .column("b", b)
        .number("N", |row| {
            format!("{} to {}", row.smallest_n, row.largest_n)
        })
        .text("Notes", |row| &row.notes)
        .listing()
}

fn fit_listing<'a>(fits: impl Iterator<Item = &'a ScalingFit>) -> Listing {
    let b = |fit: &ScalingFit| {
        let ends = [fit.b.low, fit.b.high].into_iter().flatten();
        let ends = Vec::from_iter(ends.map(text::number)).join(" to ");
        Entry::rounded(fit.b.value).with_aside(format!("[{ends}]"))
    };
    let misfit = |fit: &ScalingFit| {
        let chi_squared = text::number(fit.chi_squared);
        format!("{chi_squared} / {}", fit.degrees_of_freedom)
    };
    Columns::of(fits)
        .text("Problem", |fit| &fit.family)
        .text("Solver", |fit| &fit.solver)
        .text("Scoring", |fit| &fit.scoring)
        .text("Law", |fit| fit.law.formula())
        .column("b", b)
        .column("a", |fit| Entry::rounded(fit.a.value))
        .number("χ² / dof", misfit)
        .number("p", |fit| match fit.p_value {
            ..0.001 => "< 0.001".to_owned(),
            chance => format!("{chance:.3}"),
        })
        .number("Sizes", |fit| fit.sizes)
        .text("Notes", |fit| &fit.notes)
        .listing()
}

/// One problem by one law, with each solver's exponent.
fn figure(
    curves: &Curves,
    points: &[Point],
    fits: &[ScalingFit],
    trends: &[Trend],
    law: Law,
) -> Figure {
    let (family, mut panel) = (&points[0].family, panel(curves, points, fits, law));
    let mut trends = Vec::from_iter(trends.iter().filter(|trend| trend.family == *family));
    trends.sort_by_key(|trend| points.iter().position(|point| point.solver == trend.solver));
    // The markers are the median already.
    let is_drawn = |trend: &&&Trend| {
        trend.quantile != Some(0.5) || curves.measure.statistic != Statistic::Median
    };
    // Each goes to the front, so that markers are drawn over the lines.
    for trend in trends.iter().filter(is_drawn).rev() {
        let marks = trend.line.iter().map(|&(n, work)| Mark::at(n, work));
        let role = if trend.quantile.is_some() {
            Role::Dashed
        } else {
            Role::Fit
        };
        let note = trend
            .b
            .filter(|_| role == Role::Fit)
            .map(exponent_in_words)
            .unwrap_or_default();
        panel.series.insert(
            0,
            Series {
                note,
                ..Series::of_solver(&trend.solver, "", role, marks)
            },
        );
    }
    let mut caption = caption(curves, points)
        + &format!(
            " Solid lines are fits of {}, which leave bounds out.",
            law.formula()
        );
    let shares = text::distinct(
        trends
            .iter()
            .filter(is_drawn)
            .filter_map(|trend| trend.quantile.map(text::percent)),
    );
    if !shares.is_empty() {
        caption += &format!(
            " Dashed lines are the quantiles at {} of the instances.",
            shares.join(" and ")
        );
    }
    Figure::new("", caption, &value_axis(curves), vec![panel]).of(family)
}

fn figure_of_every_law(curves: &Curves, points: &[Point], fits: &[ScalingFit]) -> Figure {
    let caption = caption(curves, points)
        + " Lines are fits that leave bounds out; each x axis makes its law straight.";
    let panels = Law::ALL.map(|law| panel(curves, points, fits, law));
    let figure = Figure::new("laws", caption, &value_axis(curves), panels.into());
    Figure {
        is_on_request: true,
        ..figure.of(&points[0].family)
    }
}

/// On the axis that makes the law a straight line.
fn panel(curves: &Curves, points: &[Point], fits: &[ScalingFit], law: Law) -> Panel {
    let family = &points[0].family;
    let placed: Vec<_> = points.iter().map(|point| (point.n as f64, point)).collect();
    let own = Vec::from_iter(
        fits.iter()
            .filter(|fit| fit.family == *family && fit.law == law && !fit.is_held_out),
    );
    let mut data = series(&placed, points);
    data.retain(|series| series.role == Role::Curve);
    for series in data
        .iter_mut()
        .filter(|series| own.iter().any(|fit| fit.solver == series.name))
    {
        series.role = Role::Points;
    }
    let lines = own.iter().map(|fit| Series {
        note: exponent_in_words(fit.b),
        ..Series::of_solver(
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
    Panel::new(subject, x_axis(curves, scale), lines.chain(data).collect())
}

/// Both numbers end at the second digit of the interval's half-width.
fn exponent_in_words(b: Estimate) -> String {
    let width = b.half_width();
    if b.high.is_none() || !width.is_normal() {
        return format!("b = {}", text::number(b.value));
    }
    let places = (1.0 - width.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("b = {:.places$} ± {width:.places$}", b.value)
}
