//! Gives a panel the title, labels, scales and limits that a spec asks for.

use super::panel_settings::{AxisSettings, PanelSettings};
use crate::figure::{Axis, Panel, Role, Scale, Subject};

pub(super) fn show_held_out(panel: &mut Panel, shows: Option<bool>) {
    (panel.series).retain(|series| series.role != Role::HeldOut || shows != Some(false));
}

/// Adds to the `faults` what it cannot do.
pub(super) fn adjust(panel: &mut Panel, table: &PanelSettings, faults: &mut Vec<String>) {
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
        (axis.label, axis.solver) = (label.to_owned(), None);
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
