//! Picks panels and curves by their problem, size and name.

use spinsweep_analysis::text::{self, distinct};

use super::panel_settings::PanelSettings;
use crate::figure::{Panel, Series, Subject};

fn is_called(series: &Series, name: &str) -> bool {
    series.name == name || series.solver.as_deref() == Some(name)
}

/// Says which of the values that `table` lists are in none of the `panels`.
pub(super) fn unmatched(table: &PanelSettings, panels: &[&Panel]) -> Vec<String> {
    let series = || panels.iter().flat_map(|panel| &panel.series);
    let subjects =
        (panels.iter().map(|panel| &panel.subject)).chain(series().map(|each| &each.subject));
    let names = series().flat_map(|each| each.solver.iter().chain([&each.name]).cloned());
    let sizes = table.n.iter().flatten().map(u64::to_string);
    let lists = [
        (
            "problem",
            table.problem.clone().unwrap_or_default(),
            distinct(subjects.clone().filter_map(|each| each.problem.clone())),
        ),
        (
            "size",
            sizes.collect(),
            distinct(subjects.filter_map(|each| Some(each.n?.to_string()))),
        ),
        (
            "curve",
            table.curves.clone().unwrap_or_default(),
            distinct(names),
        ),
    ];
    let fault = |(what, mut wanted, known): (&str, Vec<String>, Vec<String>)| {
        wanted.retain(|value| !known.contains(value));
        let known = match text::some_of(known, 12) {
            known if known.is_empty() => format!("none is of one {what}"),
            known => format!("they have {known}"),
        };
        (!wanted.is_empty())
            .then(|| format!("its panels lack the {what} {} ({known})", wanted.join(", ")))
    };
    lists.into_iter().filter_map(fault).collect()
}

/// The panel with only the curves that `table` asks for, if it has any.
pub(super) fn selected(panel: &Panel, table: &PanelSettings) -> Option<Panel> {
    fn keep<T: PartialEq>(panel: &mut Panel, wanted: Option<&[T]>, of: fn(&Subject) -> Option<T>) {
        let Some(wanted) = wanted else { return };
        let whole = &panel.subject;
        let fits = |series: &Series| Some(wanted.contains(&of(&series.subject).or(of(whole))?));
        // A curve that is of no one problem or size, such as a law, stays beside those that are.
        let has_any = panel.series.iter().any(|series| fits(series) == Some(true));
        panel
            .series
            .retain(|series| fits(series).unwrap_or(has_any));
    }
    let mut panel = panel.clone();
    keep(&mut panel, table.problem.as_deref(), |each| {
        each.problem.clone()
    });
    keep(&mut panel, table.n.as_deref(), |each| Some(each.n? as u64));
    if let Some(names) = &table.curves {
        (panel.series).retain(|series| names.iter().any(|name| is_called(series, name)));
    }
    panel.keep_drawn().then_some(panel)
}
