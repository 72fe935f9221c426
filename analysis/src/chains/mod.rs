//! Traced trials at a fixed sparsity or temperature, taken as samples of equilibrium.

pub(crate) mod plot;

use std::collections::BTreeMap;

use crate::stats::chain::Averages;
use crate::stats::distribution::Quantiles;
use crate::stats::{Estimate, Measured, mean};
use crate::study::distinct;
use crate::{Control, Instance, SettingsError, Solver, Tally, text};

const DEFAULT_BURN_IN: f64 = 0.2;

/// The chains of one configuration on one instance.
#[derive(Debug)]
pub(crate) struct Chains<'a> {
    /// An index into the study's instances.
    pub position: usize,
    pub instance: &'a Instance,
    /// The sparsity, or the temperature in the objective's units.
    pub level: f64,
    pub natural_temperature: f64,
    /// After burn-in.
    traces: Vec<&'a [f64]>,
    pub averages: Averages,
}

impl Chains<'_> {
    pub fn quantiles(&self) -> Quantiles {
        Quantiles::of(self.traces.concat())
    }
}

/// One configuration on the instances of one problem and size.
#[derive(Debug)]
pub(crate) struct Level<'a> {
    pub family: &'a str,
    pub n: usize,
    pub solver: &'a Solver,
    pub control: Control,
    /// The mean over the instances, which differ if a temperature is in natural units.
    pub value: f64,
    pub members: Vec<Chains<'a>>,
}

impl Level<'_> {
    /// The mean of some quantity over the instances.
    pub fn average(&self, of: impl Fn(&Chains) -> Measured) -> Estimate {
        Measured::over_instances(&Vec::from_iter(self.members.iter().map(of)))
    }

    /// The instances on which equilibrium is in doubt.
    pub fn unsettled(&self) -> usize {
        self.members
            .iter()
            .filter(|each| !each.averages.is_in_equilibrium())
            .count()
    }

    /// What a reader must know of a result that has `unsettled` such instances.
    pub fn notes(&self, unsettled: usize) -> String {
        let doubt = (unsettled > 0).then(|| {
            format!(
                "equilibrium in doubt on {unsettled} of {}",
                self.members.len()
            )
        });
        Vec::from_iter(doubt.into_iter().chain(self.solver.caveat.clone())).join("; ")
    }

    pub fn is_on_curve_of(&self, other: &Self) -> bool {
        (self.family, self.n, &self.solver.label, self.control)
            == (other.family, other.n, &other.solver.label, other.control)
    }
}

/// Every level of some solvers, by problem, size, label and value.
pub(crate) struct Equilibria<'a> {
    pub levels: Vec<Level<'a>>,
    pub notices: Vec<String>,
    burn_in: f64,
}

impl<'a> Equilibria<'a> {
    pub fn new(tally: &'a Tally, included: &[&Solver], burn_in: Option<f64>) -> Self {
        let (study, burn_in) = (tally.study, burn_in.unwrap_or(DEFAULT_BURN_IN));
        let (families, labels) = (study.families(), study.labels());
        let (mut levels, mut left_out) = (BTreeMap::new(), Vec::new());
        for (index, cell) in study.cells.iter().enumerate() {
            let (instance, solver) = (&study.instances[cell.instance], &study.solvers[cell.solver]);
            if !included.iter().any(|other| other.label == solver.label) {
                continue;
            }
            let after_burn_in =
                |trace: &'a [f64]| &trace[(burn_in * trace.len() as f64) as usize..];
            let traces: Vec<&[f64]> = tally
                .traces(index)
                .map(|(_, trace)| after_burn_in(trace))
                .collect();
            let fixed = study
                .courses
                .get(&index)
                .and_then(|course| Some((course, course.fixed()?)));
            let Some(((course, level), averages)) = fixed.zip(Averages::of(&traces)) else {
                left_out.extend(tally.lowest_energy(index).map(|_| solver.label.clone()));
                continue;
            };
            let rank = |names: &[&str], name: &str| names.iter().position(|known| *known == name);
            let curve = (
                rank(&families, &instance.family),
                instance.n,
                rank(&labels, &solver.label),
                course.control,
            );
            let new = || Level {
                family: &instance.family,
                n: instance.n,
                solver,
                control: course.control,
                value: 0.0,
                members: Vec::new(),
            };
            levels
                .entry((curve, cell.solver))
                .or_insert_with(new)
                .members
                .push(Chains {
                    position: cell.instance,
                    instance,
                    level,
                    natural_temperature: course.natural_temperature,
                    traces,
                    averages,
                });
        }
        let mut levels: Vec<Level> = levels.into_values().collect();
        for level in &mut levels {
            level.value = text::tidy(mean(&Vec::from_iter(
                level.members.iter().map(|each| each.level),
            )));
        }
        for curve in levels.chunk_by_mut(Level::is_on_curve_of) {
            curve.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
        let left_out = (!left_out.is_empty()).then(|| {
            format!(
                "Left out of equilibrium averages: configurations of {} whose schedule is not constant, or whose traces have fewer than four points after burn-in.",
                text::some_of(distinct(left_out), 6)
            )
        });
        let notices = left_out.into_iter().chain(doubts(&levels)).collect();
        Self {
            levels,
            notices,
            burn_in,
        }
    }

    /// The levels of each solver on each problem and size.
    pub fn curves(&self) -> impl Iterator<Item = &[Level<'a>]> {
        self.levels.chunk_by(Level::is_on_curve_of)
    }

    /// Says what was run for `levels`, for a caption.
    pub fn provenance<'b>(&self, levels: impl Iterator<Item = &'b Level<'b>> + Clone) -> String {
        let members = levels.clone().flat_map(|level| &level.members);
        let caveats = distinct(
            levels
                .clone()
                .filter_map(|level| level.solver.caveat.as_deref()),
        );
        format!(
            "Run on {} of each size, with {} of {} for each point; the first {}% of a chain is dropped.{}",
            text::counted_range(
                levels.clone().map(|level| level.members.len() as u64),
                "instance"
            ),
            text::counted_range(members.map(|each| each.traces.len() as u64), "chain"),
            text::counted_range(levels.map(|level| level.solver.sweeps), "sweep"),
            text::tidy(100.0 * self.burn_in),
            String::from_iter(caveats.iter().map(|caveat| format!(" With the {caveat}.")))
        )
    }
}

/// For each solver, the highest level at which each problem and size is not in equilibrium.
fn doubts(levels: &[Level]) -> Vec<String> {
    let mut places = BTreeMap::<&str, Vec<String>>::new();
    for curve in levels.chunk_by(Level::is_on_curve_of) {
        if let Some(level) = curve.iter().rfind(|level| level.unsettled() > 0) {
            let place = format!(
                "{} N = {} up to {}",
                level.family,
                level.n,
                level.control.at(level.value)
            );
            places.entry(&level.solver.label).or_default().push(place);
        }
    }
    let notice = |(label, places)| {
        format!(
            "{label} may not have reached equilibrium on {}: R̂ is above {} or there are fewer than {} independent samples. Longer chains may help, except in a glassy phase.",
            text::some_of(places, 6),
            Averages::MOST_R_HAT,
            Averages::LEAST_EFFECTIVE
        )
    };
    places.into_iter().map(notice).collect()
}

pub(crate) fn validate_burn_in(burn_in: Option<f64>) -> Result<(), SettingsError> {
    match burn_in {
        Some(share) if !(0.0..1.0).contains(&share) => Err(SettingsError::new(
            "burn-in",
            format!("the burn-in is a share of each chain, from 0 to below 1, not {share}"),
            "write it as a share, such as 0.2",
        )),
        _ => Ok(()),
    }
}

/// Refuses `solvers` unless one of them, of `kind` if that is given, samples equilibrium.
pub(crate) fn require_chains(solvers: &[&Solver], kind: Option<&str>) -> Result<(), SettingsError> {
    let samples = |solver: &&Solver| {
        kind.is_none_or(|kind| solver.kind == kind)
            && solver.settings.contains_key("trace")
            && solver
                .setting("schedule.shape")
                .is_some_and(|shape| shape == "constant")
    };
    if solvers.iter().any(samples) {
        return Ok(());
    }
    let kind = kind.map_or("`emvl` or `sa`".to_owned(), |kind| format!("`{kind}`"));
    Err(SettingsError::new(
        "kind",
        format!("this analysis needs chains of {kind} at a fixed schedule"),
        "give such a solver `trace = 1` and `schedule.shape = \"constant\"`",
    ))
}
