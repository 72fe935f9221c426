//! Solvers' settings in words, for axes and legends.

use spinsweep_ising::Scheduled;

use crate::grid::GridPoint;
use crate::text::distinct;

/// What `key` means to those of these configurations that have it: "starting sparsity" for
/// E-MVL's `schedule.from`. A key that is not ours is only spelt out.
pub(crate) fn setting_name<'a>(key: &str, points: impl Iterator<Item = &'a GridPoint>) -> String {
    let having = points.filter(|point| point.get(key).is_some());
    match &distinct(having.map(|point| name_for(key, point)))[..] {
        [name] => name.clone(),
        _ => general_name(key),
    }
}

fn name_for(key: &str, point: &GridPoint) -> String {
    let text = |key| point.get(key).map(ToString::to_string).unwrap_or_default();
    let scheduled = match point.scheduled {
        Some(Scheduled::Sparsity) => "sparsity",
        Some(Scheduled::Temperature) => "temperature",
        Some(Scheduled::TransverseField) => "transverse field",
        None => return general_name(key),
    };
    let name = match key {
        "schedule.from" if text("schedule.shape") == "constant" => scheduled.to_owned(),
        "schedule.from" => format!("starting {scheduled}"),
        "schedule.to" => format!("final {scheduled}"),
        "temperature" => key.to_owned(),
        _ => return general_name(key),
    };
    if text("unit") == "natural" {
        name + " in natural units"
    } else {
        name
    }
}

fn general_name(key: &str) -> String {
    match key {
        "sweeps" => "sweeps per trial".into(),
        "schedule.from" => "start of the schedule".into(),
        "schedule.to" => "end of the schedule".into(),
        "dt" => "time step".into(),
        "formulation.penalty" => "penalty".into(),
        "formulation.bits" => "bits of precision".into(),
        "formulation.noise" => "noise, as a share of the largest term".into(),
        _ => (key.strip_prefix("parameters.").unwrap_or(key)).replace(['.', '-', '_'], " "),
    }
}
