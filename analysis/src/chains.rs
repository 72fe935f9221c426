//! Traced trials at a constant sparsity or temperature, taken as samples of equilibrium.

use std::collections::BTreeMap;

use polars::prelude::{IntoLazy, SortMultipleOptions, col};
use spinsweep_ising::SettingError;

use crate::context::Context;
use crate::doubt::{Cause, Doubts};
use crate::error::Error;
use crate::finding::{Basis, Finding};
use crate::frames::{ChainLevel, ChainLevels};
use crate::grid::GridPoint;
use crate::reference::ScoredInstance;
use crate::schedule::Control;
use crate::stats::chain::Averages;
use crate::stats::distribution::Quantiles;
use crate::stats::{Confidence, Estimate, Measured, mean};
use crate::table::{Field, Frame, Record, record};
use crate::text::{self, distinct};

const DEFAULT_BURN_IN: f64 = 0.2;

/// The chains of one configuration on one instance.
#[derive(Clone, Debug)]
pub(crate) struct Chains<'a> {
    /// An index into the input's instances.
    pub position: usize,
    pub instance: &'a ScoredInstance,
    /// The sparsity, or the temperature in the objective's units.
    pub level: f64,
    pub natural_temperature: f64,
    /// Each chain, without its burn-in.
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
    pub solver: &'a GridPoint,
    pub control: Control,
    /// The mean over the instances, which differ if a temperature is in natural units.
    pub value: f64,
    pub members: Vec<Chains<'a>>,
    pub confidence: Confidence,
}

impl Level<'_> {
    /// The mean of some quantity over the instances.
    pub fn average(&self, of: impl Fn(&Chains) -> Measured) -> Estimate {
        Measured::over_instances(self.members.iter().map(of), self.confidence)
    }

    /// The instances on which equilibrium is in doubt.
    pub fn unsettled(&self) -> usize {
        self.members
            .iter()
            .filter(|each| !each.averages.is_in_equilibrium())
            .count()
    }

    /// `is_settled` says whether the chains behind a result on a member's instance are in equilibrium.
    pub fn doubts(&self, is_settled: impl Fn(&Chains) -> bool) -> Doubts {
        let mut doubts = Doubts::about(
            &self.solver.label,
            self.members.iter().map(|each| each.position),
        );
        let is_unsettled = |position| {
            (self.members.iter()).any(|each| each.position == position && !is_settled(each))
        };
        doubts.add_where(Cause::Unsettled, is_unsettled);
        doubts.add(self.solver.caveat.map(Cause::Caveat));
        doubts
    }

    pub fn finding(&self, quantity: &'static str, estimate: Estimate) -> Finding {
        Finding {
            doubts: self.doubts(|each| each.averages.is_in_equilibrium()),
            family: Some(self.family.to_owned()),
            n: Some(self.n),
            at: Some(self.value),
            ..Finding::new(
                quantity,
                &self.solver.label,
                estimate,
                Basis::Interval {
                    instances: self.members.len(),
                },
            )
        }
    }

    fn row(&self) -> ChainLevel {
        let averages = || self.members.iter().map(|each| each.averages);
        ChainLevel {
            family: self.family.to_owned(),
            n: self.n,
            solver: self.solver.label.clone(),
            control: self.control,
            at: self.value,
            mean: self.average(|each| each.averages.mean),
            deviation: self.average(|each| each.averages.deviation),
            instances: self.members.len(),
            chains: self
                .members
                .iter()
                .map(|each| each.traces.len() as u64)
                .collect(),
            sweeps: self.solver.sweeps(),
            samples: averages().map(|each| each.samples).sum(),
            largest_r_hat: averages().map(|each| each.r_hat).fold(0.0, f64::max),
            fewest_independent_samples: averages()
                .map(|each| each.effective)
                .fold(f64::MAX, f64::min),
            unsettled: self.unsettled(),
            caveat: self.solver.caveat.map(String::from),
        }
    }

    /// Gives a temperature as a multiple of each instance's `u`.
    pub fn make_relative(&mut self) {
        if self.control == Control::Temperature {
            let relative = |each: &Chains| each.level / each.natural_temperature;
            self.value = text::tidy(mean(&Vec::from_iter(self.members.iter().map(relative))));
            self.control = Control::RelativeTemperature;
        }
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
    confidence: Confidence,
}

record! {
    /// A cell that samples equilibrium.
    struct ChainCell {
        cell: usize,
        control: Control,
    }
}

impl<'a> Equilibria<'a> {
    /// `solvers` are the labels to include; `None` for all.
    pub fn new(
        context: &'a Context,
        solvers: Option<&[String]>,
        burn_in: Option<f64>,
    ) -> Result<Self, Error> {
        let (input, grid) = (context.input, &context.cells.grid);
        let burn_in = burn_in.unwrap_or(DEFAULT_BURN_IN);
        let confidence = input.confidence();
        let (mut chains, mut left_out) = (BTreeMap::new(), Vec::new());
        for (index, cell) in input.cells.iter().enumerate() {
            let label = &grid[cell.configuration].label;
            if solvers.is_none_or(|labels| labels.contains(label)) {
                match chains_of(context, index, burn_in) {
                    Some(found) => drop(chains.insert(index, found)),
                    None => {
                        left_out.extend(context.tally.lowest_energy(index).map(|_| label.clone()))
                    }
                }
            }
        }
        let level = |cells: Vec<usize>| {
            let members: Vec<Chains> = cells.iter().map(|cell| chains[cell].clone()).collect();
            let instance = members[0].instance;
            Level {
                family: &instance.family,
                n: instance.n,
                solver: &grid[input.cells[cells[0]].configuration],
                control: input.traced[&cells[0]].control(),
                value: text::tidy(mean(&Vec::from_iter(members.iter().map(|each| each.level)))),
                members,
                confidence,
            }
        };
        let groups = group_into_levels(context, chains.keys().copied())?;
        let mut levels: Vec<Level> = groups.into_iter().map(level).collect();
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
        Ok(Self {
            levels,
            notices,
            burn_in,
            confidence,
        })
    }

    /// The levels of each solver on each problem and size.
    pub fn curves(&self) -> impl Iterator<Item = &[Level<'a>]> {
        self.levels.chunk_by(Level::is_on_curve_of)
    }

    pub fn frame(&self) -> Result<ChainLevels, Error> {
        Ok(ChainLevels {
            levels: Frame::new(&Vec::from_iter(self.levels.iter().map(Level::row)))?,
            burn_in: self.burn_in,
            confidence: self.confidence,
        })
    }
}

/// `None` unless the cell has a constant schedule, and traces that are long enough.
fn chains_of<'a>(context: &'a Context, cell: usize, burn_in: f64) -> Option<Chains<'a>> {
    let traced = context.input.traced.get(&cell)?;
    let level = traced.constant_value()?;
    let traces = context.tally.traces(cell);
    let traces: Vec<&[f64]> = traces
        .map(|(_, trace)| &trace[(burn_in * trace.len() as f64) as usize..])
        .collect();
    let position = context.input.cells[cell].instance;
    Some(Chains {
        position,
        instance: &context.input.instances[position],
        level,
        natural_temperature: traced.natural_temperature,
        averages: Averages::of(&traces)?,
        traces,
    })
}

/// Groups these cells by problem, size and configuration, with the levels of a curve together.
fn group_into_levels(
    context: &Context,
    cells: impl Iterator<Item = usize>,
) -> Result<Vec<Vec<usize>>, Error> {
    const KEYS: [&str; 5] = [
        "family_rank",
        "n",
        "solver_rank",
        "control",
        "configuration",
    ];
    let rows = cells.map(|cell| ChainCell {
        cell,
        control: context.input.traced[&cell].control(),
    });
    let levels = ChainCell::to_frame(&rows.collect::<Vec<_>>())?
        .lazy()
        .inner_join(context.cells.frame.clone().lazy(), "cell", "cell")
        .sort(
            [&KEYS[..], &["cell"]].concat(),
            SortMultipleOptions::default(),
        )
        .group_by_stable(KEYS.map(col))
        .agg([col("cell")])
        .collect()?;
    Ok(Field::read_all("cell", &levels)?)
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

pub(crate) fn validate_burn_in(burn_in: Option<f64>) -> Result<(), SettingError> {
    match burn_in {
        Some(share) if !(0.0..1.0).contains(&share) => Err(SettingError::new(
            "burn-in",
            format!("the burn-in is a share of each chain, from 0 to below 1, not {share}"),
            "write it as a share, such as 0.2",
        )),
        _ => Ok(()),
    }
}

/// Refuses `solvers` unless one of them, of `kind` if that is given, samples equilibrium.
pub(crate) fn require_chains(
    solvers: &[&GridPoint],
    kind: Option<&str>,
) -> Result<(), SettingError> {
    let samples = |solver: &&GridPoint| {
        kind.is_none_or(|kind| solver.get("kind") == Some(&kind.into()))
            && solver.settings.contains_key("trace")
            && solver.get("schedule.shape") == Some(&"constant".into())
    };
    if solvers.iter().any(samples) {
        return Ok(());
    }
    let kind = kind.map_or("`emvl` or `sa`".to_owned(), |kind| format!("`{kind}`"));
    Err(SettingError::new(
        "kind",
        format!("this analysis needs chains of {kind} at a fixed schedule"),
        "give such a solver `trace = 1` and `schedule.shape = \"constant\"`",
    ))
}
