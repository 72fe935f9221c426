//! Lays panels that differ only in their problem or size into one.

use spinsweep_analysis::text::distinct;

use super::panel_settings::Overlay;
use crate::figure::{Panel, Scale, Series, Subject};

/// A panel with the caption of the figure that it comes from.
pub(super) type Captioned = (Panel, String);

/// A panel that is made of several has the first one's caption.
pub(super) fn overlay(panels: Vec<Captioned>, over: &[Overlay]) -> Vec<Captioned> {
    let [by_problem, by_size] = [Overlay::Problem, Overlay::N].map(|each| over.contains(&each));
    let kept = |panel: &Panel| Subject {
        problem: panel.subject.problem.clone().filter(|_| !by_problem),
        n: panel.subject.n.filter(|_| !by_size),
        detail: panel.subject.detail.clone(),
    };
    let key = |panel: &Panel| (kept(panel), panel.x.quantity.clone());
    let merge = |wanted| {
        let own = Vec::from_iter(panels.iter().filter(|(panel, _)| key(panel) == wanted));
        let (first, caption) = own[0];
        let layers = Vec::from_iter(own.into_iter().map(|(panel, _)| panel));
        (merged(&layers, kept(first)), caption.clone())
    };
    let keys = distinct(panels.iter().map(|(panel, _)| key(panel)));
    keys.into_iter().map(merge).collect()
}

/// `layers` is not empty, and `subject` is what they have in common.
fn merged(layers: &[&Panel], subject: Subject) -> Panel {
    let all = || layers.iter().flat_map(|layer| &layer.series);
    let names = distinct(all().map(|series| series.name.as_str()));
    let categories = distinct(layers.iter().flat_map(|layer| match &layer.x.scale {
        Scale::Categories(names) => &names[..],
        _ => &[],
    }));
    let mut series = Vec::new();
    for layer in layers {
        let own = Subject {
            problem: (layer.subject.problem.clone()).filter(|_| subject.problem.is_none()),
            n: layer.subject.n.filter(|_| subject.n.is_none()),
            detail: None,
        };
        for original in &layer.series {
            let mut each = renamed(original, &own, names.len() == 1);
            if let Scale::Categories(names) = &layer.x.scale {
                for mark in &mut each.marks {
                    let name = &names[mark.x.value as usize];
                    mark.x.value =
                        categories.iter().take_while(|each| **each != name).count() as f64;
                }
            }
            series.push(each);
        }
    }
    let mut panel = Panel {
        title: subject.title(),
        subject,
        series,
        ..layers[0].clone()
    };
    if let [name] = names[..]
        && panel.series.iter().all(|series| series.name != name)
    {
        // The legend now tells the layers apart, so the title says what they are of.
        panel.title = Vec::from_iter(
            [&panel.title, name]
                .into_iter()
                .filter(|part| !part.is_empty()),
        )
        .join(", ");
    }
    if !categories.is_empty() {
        panel.x.scale = Scale::Categories(categories.into_iter().cloned().collect());
    } else if layers.iter().any(|layer| layer.x.scale != panel.x.scale) {
        panel.x.scale = Scale::suiting(&Vec::from_iter(panel.marks().map(|mark| mark.x.value)));
    }
    if layers.iter().any(|layer| layer.y.scale != panel.y.scale) {
        panel.y.scale = Scale::for_range(panel.marks().map(|mark| mark.y.value));
    }
    panel
}

/// A curve of the layer `own`. If it is the only curve there, the layer alone names it.
fn renamed(series: &Series, own: &Subject, is_only_curve: bool) -> Series {
    if *own == Subject::default() {
        series.clone()
    } else if is_only_curve {
        Series {
            remark: series.remark.clone(),
            ..Series::of_subject(own.clone(), series.role, series.marks.clone())
        }
    } else {
        Series {
            name: format!("{}, {}", series.name, own.title()),
            order: None,
            ..series.clone()
        }
    }
}
