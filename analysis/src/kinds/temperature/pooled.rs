//! One curve of T / u for each solver, from the instances of all problems and sizes.
//!
//! A single size fixes the temperature at Ps = 0 only loosely, and in units of `u` the sizes agree.

use std::collections::BTreeMap;

use spinsweep_ising::SettingValue;

use super::curve::Curve;
use crate::derived::Derived;
use crate::frames::PooledTemperature;
use crate::stats::Measured;
use crate::stats::fit::LeastSquares;
use crate::text::distinct;

/// One instance's T / u at each of its sparsities, which rise.
type Series = Vec<(f64, Measured)>;

/// Every instance weighs the same. Ps = 0 is extrapolated from the sparsities `up_to` that one,
/// unless it was run.
pub(super) fn pool(curves: &[Curve], up_to: f64) -> Vec<PooledTemperature> {
    let mut rows = Vec::new();
    for label in distinct(curves.iter().map(|curve| &curve.first().solver.label)) {
        let own = curves
            .iter()
            .filter(|curve| curve.first().solver.label == *label);
        let mut instances = BTreeMap::<usize, Series>::new();
        for point in own.flat_map(|curve| &curve.points) {
            for each in &point.matches {
                let series = instances.entry(each.chains.position).or_default();
                series.push((point.level.value, each.relative()));
            }
        }
        let row = |sparsity: f64, each: &[Measured], is_extrapolated| PooledTemperature {
            solver: label.clone(),
            sparsity,
            relative: Measured::over_instances(each.to_vec(), curves[0].first().confidence)
                .at_least(0.0),
            instances: each.len(),
            is_extrapolated,
        };
        let mut all = Vec::from_iter(instances.values().flatten().copied());
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let at_zero = Vec::from_iter(instances.values().filter_map(|own| at_zero(own, up_to)));
        if !at_zero.is_empty() && all[0].0 > 0.0 {
            rows.push(row(0.0, &at_zero, true));
        }
        for level in all.chunk_by(|a, b| a.0 == b.0) {
            let each = Vec::from_iter(level.iter().map(|&(_, relative)| relative));
            rows.push(row(level[0].0, &each, false));
        }
    }
    rows
}

/// `None` without two sparsities to draw a line through.
fn at_zero(series: &Series, up_to: f64) -> Option<Measured> {
    let points = &series[..series.partition_point(|&(sparsity, _)| sparsity <= up_to)];
    let xs = Vec::from_iter(points.iter().map(|&(sparsity, _)| sparsity));
    (xs.first()? < xs.last()?).then(|| {
        let line = LeastSquares::through(&xs);
        Measured::sum((points.iter()).map(|&(x, y)| y.times(line.weight_in_height(x, 0.0))))
    })
}

pub(super) fn derived(row: &PooledTemperature) -> Derived {
    Derived {
        solver: row.solver.clone(),
        family: None,
        n: None,
        key: format!("{} at {}", Derived::POOLED, row.sparsity),
        value: SettingValue::number(row.relative.value),
        shown: row.relative.value.to_string(),
    }
}
