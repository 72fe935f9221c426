//! The caption of a figure whose panels come from several others.

use spinsweep_analysis::text::{self, distinct};

use crate::figure::{Figure, Panel, Role, Series};

/// The spec's own `opening`, then what is true of only some panels, and then what is true of all.
/// `captions` has one for each panel.
pub(super) fn caption(opening: Option<&str>, figure: &Figure, captions: &[String]) -> String {
    let different = distinct(captions);
    let sentences = |caption: &str| {
        Vec::from_iter(
            caption
                .split_inclusive(". ")
                .map(|each| each.trim().to_owned()),
        )
    };
    let mut parts = Vec::from_iter(opening.map(String::from));
    let mut shared = sentences(different.first().map_or("", |first| first));
    if different.len() > 1 {
        // A caption's first sentence says what is shown, and so stays with its panels.
        shared.retain(|each| {
            different
                .iter()
                .all(|other| sentences(other)[1..].contains(each))
        });
        for caption in different {
            let mut own = sentences(caption);
            own.retain(|each| !shared.contains(each));
            let panels = (0..captions.len()).filter(|&index| captions[index] == *caption);
            parts.extend((figure.framed().len() > 1).then(|| figure.letters(panels)));
            parts.extend(own);
        }
        parts.extend(
            (!shared.is_empty() && figure.framed().len() > 1).then(|| "In all panels:".to_owned()),
        );
    }
    parts.extend(shared);
    match figure.panels.iter().map(hidden_points).sum() {
        0 => {}
        count => parts.push(format!(
            "The axes leave out {}.",
            text::counted(count, "point")
        )),
    }
    parts.join(" ")
}

fn has_markers(series: &&Series) -> bool {
    matches!(series.role, Role::Curve | Role::Points)
}

fn hidden_points(panel: &Panel) -> u64 {
    let series = panel.series.iter();
    let series = series.filter(|each| has_markers(each) || each.role == Role::Scatter);
    let marks = series.flat_map(|each| &each.marks);
    marks.filter(|mark| !panel.shows(mark)).count() as u64
}
