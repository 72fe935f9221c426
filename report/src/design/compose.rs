//! Makes the figures that a spec asks for out of the panels of its analyses.

use std::collections::BTreeSet;

use spinsweep_analysis::Section;
use spinsweep_analysis::text::{self, distinct};
use spinsweep_ising::names::suggest;

use super::overlay::{Captioned, overlay};
use super::settings::{AxisSettings, Design, FigureSettings, PanelSettings, Width};
use crate::figure::{Axis, Figure, Panel, Role, Scale, Series, Subject, letters};
use crate::sections::View;

/// Adds each `[[figure]]` to the view of its first panel's analysis, where it has the name that
/// the spec gives it or none. An analysis's own figure goes if they show all its panels. Returns
/// notices of what could not be done.
pub(crate) fn apply(design: &Design, sections: &[Section], views: &mut [View]) -> Vec<String> {
    let mut composer = Composer {
        design,
        sections,
        views,
        used: BTreeSet::new(),
        notices: Vec::new(),
    };
    let figures = design.figures.iter().zip(1..);
    let made =
        figures.filter_map(|((figure, panels), number)| composer.figure(figure, panels, number));
    let made: Vec<_> = made.collect();
    let Composer { used, notices, .. } = composer;
    for (section, view) in views.iter_mut().enumerate() {
        let own = std::mem::take(&mut view.figures).into_iter().enumerate();
        let kept = own.filter(|(index, figure)| {
            !(0..figure.panels.len()).all(|panel| used.contains(&(section, *index, panel)))
        });
        let kept = kept.map(|(_, mut figure)| {
            (figure.panels.iter_mut())
                .for_each(|panel| show_held_out(panel, design.shared.held_out));
            figure
        });
        let asked = made.iter().filter(|(home, _)| *home == section);
        view.figures = asked
            .map(|(_, figure)| figure.clone())
            .chain(kept)
            .collect();
        let width = design.shared.width.as_ref().and_then(Width::millimetres);
        for figure in &mut view.figures {
            figure.size.width = figure.size.width.or(width);
        }
    }
    distinct(notices)
}

struct Composer<'a> {
    design: &'a Design,
    sections: &'a [Section],
    views: &'a [View],
    /// The section, figure and panel of each panel that has been taken.
    used: BTreeSet<(usize, usize, usize)>,
    notices: Vec<String>,
}

impl<'a> Composer<'a> {
    /// The figure, and the section that it belongs to. `None` if it has no panel.
    fn figure(
        &mut self,
        settings: &FigureSettings,
        tables: &[PanelSettings],
        number: usize,
    ) -> Option<(usize, Figure)> {
        let (mut home, mut panels, mut captions, mut faults) = (None, vec![], vec![], vec![]);
        for (part, table) in tables.iter().enumerate() {
            let (section, picked) = match self.pick(table, &mut faults) {
                Ok(picked) => picked,
                Err(why) => {
                    faults.push(format!(
                        "nothing is drawn of `{}`, since {why}",
                        table.analysis
                    ));
                    continue;
                }
            };
            home = home.or(Some(section));
            for (mut panel, caption) in picked {
                adjust(&mut panel, table, &mut faults);
                show_held_out(&mut panel, table.held_out.or(self.design.shared.held_out));
                panels.push(Panel { part, ..panel });
                captions.push(caption);
            }
        }
        let name = settings.name.clone().unwrap_or_default();
        let which = match &*name {
            "" => format!("[[figure]] number {number}"),
            name => format!("The figure `{name}`"),
        };
        (self.notices).extend(faults.iter().map(|fault| format!("{which}: {fault}.")));
        let is_shifted = tables.iter().any(|table| table.overlay.is_some());
        let figure = Figure {
            name,
            caption: caption(settings, &panels, &captions, is_shifted),
            plot: String::new(),
            size: settings.size(),
            panels,
        };
        Some((home?, figure))
    }

    /// The table's section, and its panels with their captions; or why there are none.
    fn pick(
        &mut self,
        table: &PanelSettings,
        faults: &mut Vec<String>,
    ) -> Result<(usize, Vec<Captioned<'a>>), String> {
        let own = self
            .sections
            .iter()
            .take_while(|section| section.is_from_spec);
        let names = Vec::from_iter(own.map(|section| (section.name.as_deref(), section.kind)));
        let section = table.find_among(&names).map_err(|error| error.problem)?;
        let figures = &self.views[section].figures;
        let plots = distinct(figures.iter().map(|figure| figure.plot.as_str()));
        let first = plots.first().ok_or("it has no results")?;
        let plot = table.plot.as_deref().unwrap_or(first);
        if !plots.contains(&plot) {
            return Err(format!(
                "it has no plot `{plot}` ({})",
                suggest(plot, plots)
            ));
        }
        let figures = figures
            .iter()
            .enumerate()
            .filter(|(_, each)| each.plot == plot);
        let all = Vec::from_iter(figures.clone().flat_map(|(_, figure)| &figure.panels));
        let unmatched = unmatched(table, &all);
        let mut picked = Vec::new();
        for (index, figure) in figures {
            for (place, panel) in figure.panels.iter().enumerate() {
                if let Some(panel) = selected(panel, table) {
                    self.used.insert((section, index, place));
                    picked.push((panel, figure.caption.as_str()));
                }
            }
        }
        if picked.is_empty() {
            let why = unmatched.into_iter().next();
            return Err(why.unwrap_or("no panel has all that is asked for".into()));
        }
        faults.extend(unmatched);
        if let Some(over) = &table.overlay {
            picked = overlay(picked, over);
        }
        Ok((section, picked))
    }
}

fn is_called(series: &Series, name: &str) -> bool {
    series.name == name || series.solver.as_deref() == Some(name)
}

/// Says which of the values that `table` lists are in none of the `panels`.
fn unmatched(table: &PanelSettings, panels: &[&Panel]) -> Vec<String> {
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
fn selected(panel: &Panel, table: &PanelSettings) -> Option<Panel> {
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

fn show_held_out(panel: &mut Panel, shows: Option<bool>) {
    (panel.series).retain(|series| series.role != Role::HeldOut || shows != Some(false));
}

fn adjust(panel: &mut Panel, table: &PanelSettings, faults: &mut Vec<String>) {
    if let Some(title) = &table.title {
        let Subject { problem, n, .. } = &panel.subject;
        panel.title = title
            .replace("{n}", &n.map(|n| n.to_string()).unwrap_or_default())
            .replace("{problem}", problem.as_deref().unwrap_or_default());
    }
    panel.shares_y = table.share_y != Some(false);
    for (axis, settings) in [&mut panel.x, &mut panel.y].into_iter().zip(table.axes()) {
        faults.extend(adjust_axis(axis, settings));
    }
}

/// Says what it could not set.
fn adjust_axis(axis: &mut Axis, settings: AxisSettings) -> Option<String> {
    let name = settings.name;
    if let Some(label) = settings.label {
        label.clone_into(&mut axis.label);
    }
    if matches!(axis.scale, Scale::Categories(_)) {
        let is_set = settings.scale.is_some() || settings.limits != [None; 2];
        return is_set.then(|| format!("its {name} axis has names, and so no scale or limits"));
    }
    axis.scale = settings.scale.unwrap_or(axis.scale.clone());
    axis.limits =
        (settings.limits).map(|limit| limit.filter(|&limit| axis.scale.has_place_for(limit)));
    (axis.limits != settings.limits).then(|| {
        format!(
            "its {name} axis has no place for a limit of 0 or less; set `{name}-scale = \"linear\"`"
        )
    })
}

/// The spec's own words, then what is true of only some panels, and then what is true of all.
fn caption(
    settings: &FigureSettings,
    panels: &[Panel],
    captions: &[&str],
    is_shifted: bool,
) -> String {
    fn sentences(caption: &str) -> Vec<&str> {
        caption.split_inclusive(". ").map(str::trim).collect()
    }
    let different = distinct(captions.iter().copied());
    let mut shared = different.first().map_or(vec![], |first| sentences(first));
    shared.retain(|sentence| {
        different
            .iter()
            .all(|each| sentences(each).contains(sentence))
    });
    let mut parts = Vec::from_iter(settings.caption.clone());
    // The first sentence says what is shown, so it comes first even if all panels have it.
    let opening = different
        .first()
        .and_then(|first| sentences(first).first().copied());
    if shared.first().copied() == opening && !shared.is_empty() {
        parts.push(shared.remove(0).to_owned());
    }
    for caption in &different {
        let mut own = sentences(caption);
        own.retain(|sentence| {
            !shared.contains(sentence) && !parts.iter().any(|part| part == sentence)
        });
        let places =
            Vec::from_iter((0..captions.len()).filter(|&index| captions[index] == *caption));
        parts.extend((!own.is_empty()).then(|| format!("{} {}", letters(&places), own.join(" "))));
    }
    if different.len() > 1 && !shared.is_empty() {
        parts.push("In all panels:".into());
    }
    parts.extend(shared.into_iter().map(String::from));
    if is_shifted && !parts.iter().any(|part| part.contains(Figure::SHIFTED)) {
        parts.push(Figure::SHIFTED.into());
    }
    let has_markers =
        |series: &&Series| matches!(series.role, Role::Curve | Role::Points | Role::Scatter);
    let hidden = panels.iter().flat_map(|panel| {
        let marks = panel
            .series
            .iter()
            .filter(has_markers)
            .flat_map(|each| &each.marks);
        marks.filter(|mark| !panel.shows(mark))
    });
    match hidden.count() {
        0 => {}
        count => parts.push(format!(
            "The axes leave out {}.",
            text::counted(count as u64, "point")
        )),
    }
    parts.join(" ")
}
