//! The reasons to doubt a result, with the few words that name each beside a number.

use spinsweep_ising::{SettingValue, TimeSource};

use super::notes::Dagger;
use crate::target::Target;

/// In the order in which they are told: the gravest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// No trial had a hit; or none of those that were held out for scoring.
    Unsolved {
        is_held_out: bool,
    },
    /// Plain descent or a random state meets the target.
    EmptyTarget(Target),
    /// Too few to tell a chance of a hit.
    FewTrials,
    /// The lengths of the trials bias an exponent, in this direction.
    BiasedExponent {
        is_too_low: bool,
    },
    Edge(Edge),
    /// The work is that of one trial, and no shorter one was tried.
    EveryTrialHits,
    /// The trials on an instance all ended at one objective, which may not be the best.
    SameResult,
    /// `is_target`: a hit is the reference itself, and not something near it.
    WeakReference {
        is_target: bool,
    },
    MissingTrials,
    /// Other results of the same problem and size rest on more instances.
    FewerInstances,
    PoorFit,
    /// Chains may not have reached equilibrium.
    Unsettled,
    /// The solver is more accurate than another, with trials this many times as long.
    LongerTrials {
        times: u64,
        than: String,
    },
    /// Settings raced for this target, which is not the one measured.
    TunedFor(Target),
    TunedOnSameTrials,
    /// What the solver's kind says that every result of it must name.
    Caveat(&'static str),
    /// A sweep updates this many replicas.
    Replicas(u64),
    /// The times were not measured here.
    Unmeasured(TimeSource),
    BusyMachine,
    UnlikeProcessors,
    /// A Python call is so short that making it may be most of its time.
    CallOverhead,
    /// Up to this many trials ran side by side, and each has its share of their time.
    Batched(u64),
}

/// A setting whose best value is the least or the greatest tried.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub key: String,
    pub is_greatest: bool,
    /// As it is shown.
    pub value: String,
    /// Whether the setting may be the length of a trial.
    pub is_length: bool,
    /// What the value is best for: "steps to 99%".
    pub goal: String,
}

impl Edge {
    /// `Some` if `best` is the least or the greatest of several values that were `tried` for `key`.
    pub fn find(key: &str, best: f64, tried: &[f64], goal: String) -> Option<Self> {
        let below = tried.iter().any(|&other| other < best);
        let above = tried.iter().any(|&other| other > best);
        // No setting goes below zero, nor a trial below one sweep.
        let at_limit = best == 0.0 || (key == "sweeps" && best == 1.0);
        (below != above && !at_limit).then(|| Self {
            key: key.to_owned(),
            is_greatest: below,
            value: SettingValue::number(best).to_string(),
            is_length: key == "sweeps",
            goal,
        })
    }
}

impl Cause {
    pub fn length_edge(&self) -> Option<&Edge> {
        match self {
            Self::Edge(edge) if edge.is_length => Some(edge),
            _ => None,
        }
    }

    pub fn label(&self) -> String {
        let words = match self {
            Self::Edge(edge) => {
                let side = if edge.is_greatest { "upper" } else { "lower" };
                return format!("{} on {side} edge", edge.key);
            }
            Self::TunedFor(Target::SOLUTION) => "tuned for the solution",
            Self::TunedFor(target) => return format!("tuned for {}", target.short()),
            Self::Replicas(count) => return format!("{count} replicas"),
            Self::Unmeasured(source) => return format!("{} times", source.name()),
            Self::Unsolved { .. } => "unsolved",
            Self::EmptyTarget(_) => Dagger::EmptyTarget.name(),
            Self::FewTrials => Dagger::FewTrials.name(),
            Self::BiasedExponent { is_too_low: true } => "exponent may be too low",
            Self::BiasedExponent { is_too_low: false } => "exponent may be too high",
            Self::EveryTrialHits => Dagger::EveryTrialHits.name(),
            Self::SameResult => Dagger::SameResult.name(),
            Self::WeakReference { .. } => Dagger::WeakReference.name(),
            Self::MissingTrials => Dagger::MissingTrials.name(),
            Self::FewerInstances => Dagger::FewerInstances.name(),
            Self::PoorFit => "poor fit",
            Self::Unsettled => Dagger::Unsettled.name(),
            Self::LongerTrials { .. } => "longer trials",
            Self::TunedOnSameTrials => "tuned on the same trials",
            Self::Caveat(caveat) => caveat,
            Self::BusyMachine => Dagger::BusyMachine.name(),
            Self::UnlikeProcessors => "unlike processors",
            Self::CallOverhead => "cost of a Python call",
            Self::Batched(_) => "share of a batch",
        };
        words.to_owned()
    }

    /// What it is about. A reader is told of each topic once.
    pub fn topic(&self) -> String {
        match self {
            Self::Edge(edge) => format!("edge of {}", edge.key),
            _ => self.label(),
        }
    }

    /// The mark for a value that it may have moved far.
    pub fn dagger(&self) -> Option<Dagger> {
        match self {
            Self::EmptyTarget(_) => Some(Dagger::EmptyTarget),
            Self::FewTrials => Some(Dagger::FewTrials),
            Self::Edge(edge) if edge.is_length => Some(Dagger::Edge),
            Self::EveryTrialHits => Some(Dagger::EveryTrialHits),
            Self::SameResult => Some(Dagger::SameResult),
            Self::WeakReference { is_target: true } => Some(Dagger::WeakReference),
            Self::MissingTrials => Some(Dagger::MissingTrials),
            Self::FewerInstances => Some(Dagger::FewerInstances),
            Self::Unsettled => Some(Dagger::Unsettled),
            Self::BusyMachine => Some(Dagger::BusyMachine),
            _ => None,
        }
    }

    /// Whether it is a trait of the solver, which then follows its name in legends and tables.
    pub fn is_caveat(&self) -> bool {
        matches!(
            self,
            Self::Caveat(_) | Self::Unmeasured(_) | Self::TunedOnSameTrials
        )
    }

    /// Whether it is about the clock.
    pub fn is_of_time(&self) -> bool {
        use Cause::{Batched, BusyMachine, CallOverhead, UnlikeProcessors, Unmeasured};
        matches!(
            self,
            Unmeasured(_) | BusyMachine | UnlikeProcessors | CallOverhead | Batched(_)
        )
    }

    /// Whether it is about the instance, and so the same for every solver.
    pub fn is_of_instance(&self) -> bool {
        matches!(self, Self::WeakReference { .. } | Self::EmptyTarget(_))
    }

    /// Whether a doubt about a solver gets a notice, even if no answer or verdict rests on it.
    pub fn needs_notice(&self) -> bool {
        use Cause::{BiasedExponent, BusyMachine, Edge, SameResult, UnlikeProcessors};
        matches!(
            self,
            BiasedExponent { .. } | Edge(_) | SameResult | BusyMachine | UnlikeProcessors
        )
    }
}
