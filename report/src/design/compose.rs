//! Makes the figures that a spec asks for out of the panels of its analyses.

use std::collections::BTreeSet;

use spinsweep_analysis::Section;
use spinsweep_analysis::text::distinct;
use spinsweep_ising::names::suggest;

use super::adjust::{adjust, show_held_out};
use super::caption::caption;
use super::overlay::{Captioned, overlay};
use super::panel_settings::PanelSettings;
use super::select::{selected, unmatched};
use super::settings::{Design, FigureSettings, Width};
use crate::figure::{Figure, Panel, Role, Scale, Series};
use crate::sections::View;

/// The sections of another spec and their views, by the path that a panel's `spec` has.
pub(crate) type Lent<'a> = (&'a str, &'a [Section], Vec<View>);

/// Adds each `[[figure]]` to the view of the first of the spec's own analyses that it draws, where
/// it has the name that the spec gives it or none. An analysis's own figure goes if they show all
/// its panels. Returns notices of what could not be done.
pub(crate) fn apply(
    design: &Design,
    sections: &[Section],
    views: &mut [View],
    lent: &[Lent],
) -> Vec<String> {
    let mut composer = Composer {
        design,
        sections,
        views,
        lent,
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
            let is_used = |panel| used.contains(&(section, *index, panel));
            !figure.is_on_request && !(0..figure.panels.len()).all(is_used)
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
    lent: &'a [Lent<'a>],
    /// The section, figure and panel of each panel that has been taken whole.
    used: BTreeSet<(usize, usize, usize)>,
    notices: Vec<String>,
}

impl Composer<'_> {
    /// The figure, and the section that it belongs to. `None` if it has no panel.
    fn figure(
        &mut self,
        settings: &FigureSettings,
        tables: &[PanelSettings],
        number: usize,
    ) -> Option<(usize, Figure)> {
        let (mut home, mut faults) = (None, Vec::new());
        let (mut left, mut inside, mut latest) = (Vec::new(), Vec::new(), 0..0);
        for (part, table) in tables.iter().enumerate() {
            let (section, mut picked) = match self.pick(table, &mut faults) {
                Ok(picked) => picked,
                Err(why) => {
                    let analysis = &table.analysis;
                    faults.push(format!("nothing is drawn of `{analysis}`, since {why}"));
                    latest = 0..0;
                    continue;
                }
            };
            home = home.or(section);
            let is_alike = |other: &PanelSettings| {
                (&other.spec, &other.analysis) == (&table.spec, &table.analysis)
            };
            let source = tables.iter().position(is_alike).unwrap_or(part);
            for (panel, _) in &mut picked {
                (panel.part, panel.source) = (part, source);
                adjust(panel, table, &mut faults);
                show_held_out(panel, table.held_out.or(self.design.shared.held_out));
            }
            if table.right_axis == Some(true) {
                let hosts = std::mem::take(&mut latest);
                if can_share_frames(&left[hosts.clone()], &picked) {
                    let guests = picked.into_iter().zip(hosts);
                    inside.extend(guests.map(|((panel, caption), host)| {
                        (on_right_axis(panel, host, &left[host].0), caption)
                    }));
                    continue;
                }
                faults.push("`right-axis` needs as many panels as the table before it has, along the same x axis".into());
            }
            if table.inset == Some(true) {
                let hosts = std::mem::take(&mut latest);
                if hosts.len() == picked.len() {
                    let guests = picked.into_iter().zip(hosts);
                    inside.extend(guests.map(|((panel, caption), host)| {
                        (as_inset(panel, host, &left[host].0), caption)
                    }));
                    continue;
                }
                faults.push("`inset` needs as many panels as the table before it has".into());
            }
            latest = left.len()..left.len() + picked.len();
            left.extend(picked);
        }
        let name = settings.name.clone().unwrap_or_default();
        let which = match &*name {
            "" => format!("[[figure]] number {number}"),
            name => format!("The figure `{name}`"),
        };
        (self.notices).extend(faults.iter().map(|fault| format!("{which}: {fault}.")));
        let (panels, captions): (_, Vec<_>) = left.into_iter().chain(inside).unzip();
        let mut figure = Figure {
            name,
            caption: String::new(),
            plot: String::new(),
            is_on_request: false,
            size: settings.size(),
            panels,
        };
        figure.caption = caption(settings.caption.as_deref(), &figure, &captions);
        (!figure.panels.is_empty()).then_some((home.unwrap_or(0), figure))
    }

    /// The table's section if that is the spec's own, and its panels with their captions; or why there are none.
    fn pick(
        &mut self,
        table: &PanelSettings,
        faults: &mut Vec<String>,
    ) -> Result<(Option<usize>, Vec<Captioned>), String> {
        let (sections, views) = match &table.spec {
            None => (self.sections, self.views),
            Some(spec) => {
                let lent = self.lent.iter().find(|(path, ..)| path == spec);
                let (_, sections, views) = lent.ok_or(format!("{spec} has no results yet"))?;
                (*sections, &views[..])
            }
        };
        let own = sections.iter().take_while(|section| section.is_from_spec);
        let names = Vec::from_iter(own.map(|section| (section.name.as_deref(), section.kind)));
        let section = table.find_among(&names).map_err(|error| error.problem)?;
        let figures = &views[section].figures;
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
        let only =
            (table.curves.as_ref()).map(|names| format!(" Curves shown: {}.", names.join(", ")));
        let mut picked = Vec::new();
        for (index, figure) in figures {
            for (place, whole) in figure.panels.iter().enumerate() {
                let Some(panel) = selected(whole, table) else {
                    continue;
                };
                if table.spec.is_none() && panel.series.len() == whole.series.len() {
                    self.used.insert((section, index, place));
                }
                picked.push((
                    panel,
                    figure.caption.clone() + only.as_deref().unwrap_or_default(),
                ));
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
        Ok((table.spec.is_none().then_some(section), picked))
    }
}

fn can_share_frames(hosts: &[Captioned], guests: &[Captioned]) -> bool {
    let fits = |((host, _), (guest, _)): (&Captioned, &Captioned)| {
        let has_names = [host, guest]
            .iter()
            .any(|each| matches!(each.x.scale, Scale::Categories(_)));
        host.x.quantity == guest.x.quantity
            && (!has_names || host.x.scale == guest.x.scale)
            && !host.has_diagonal
    };
    hosts.len() == guests.len() && hosts.iter().zip(guests).all(fits)
}

/// Its curves get names of their own, and so styles of their own, and its lines are dashed.
fn on_right_axis(mut panel: Panel, index: usize, host: &Panel) -> Panel {
    for series in &mut panel.series {
        series.name += ", right axis";
        if series.role == Role::Line {
            series.role = Role::Dashed;
        }
    }
    Panel {
        host: Some(index),
        x: host.x.clone(),
        ..panel
    }
}

/// Markers would crowd so small a panel, so a curve that its host draws as a line is one here too.
fn as_inset(mut panel: Panel, index: usize, host: &Panel) -> Panel {
    for series in panel
        .series
        .iter_mut()
        .filter(|each| each.role == Role::Curve)
    {
        let is_line = |own: &Series| own.name == series.name && own.role == Role::Line;
        if host.series.iter().any(is_line) {
            series.role = Role::Line;
        }
    }
    Panel {
        host: Some(index),
        is_inset: true,
        ..panel
    }
}
