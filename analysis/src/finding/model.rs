//! One result of an analysis, with the data behind it.

use super::slope::Slope;
use crate::doubt::{Doubts, Leeway};
use crate::measure::{Measure, Statistic};
use crate::stats::Estimate;
use crate::stats::contrast::Contrast;
use crate::stats::sample::Sample;

/// One value of an analysis, and what it is a value of.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub quantity: &'static str,
    pub solver: String,
    /// `None` if it rests on every problem; and so for the size.
    pub family: Option<String>,
    pub n: Option<usize>,
    /// Its value on the analysis's x axis, if that is a setting.
    pub at: Option<f64>,
    /// What else tells it from its neighbours: a series, an instance, a runner.
    pub remark: String,
    /// The one instance that it is of, if it is of one.
    pub instance: Option<usize>,
    /// Its series, its place on the x axis and the like, as text. It is compared with the findings
    /// that have the same, if any do.
    pub traits: Vec<String>,
    pub estimate: Estimate,
    pub basis: Basis,
    pub doubts: Doubts,
    /// The ends of its interval that those doubts leave open.
    pub leeway: Leeway,
    /// How much lower, and how much higher, its log work or its slope may be with another of the
    /// settings that were tried.
    pub regrets: [f64; 2],
}

/// What a finding was computed from, as far as claims need to know.
#[derive(Clone, Debug)]
pub(crate) enum Basis {
    /// Only the interval is known, and the number of instances that it averages.
    Interval {
        instances: usize,
    },
    Samples(Samples),
    /// The slope of a scaling law, through the mean log costs.
    Slope(Slope),
    /// The finding is the best x of a curve, and these are the curve's points.
    Curve(Vec<Finding>),
    /// Settings were chosen on all the trials, and none are left to score them fairly.
    NotHeldOut,
    /// The trials gave no value, for this reason. The estimate means nothing.
    Lacking(&'static str),
}

/// What each instance's trials say.
#[derive(Clone, Debug)]
pub(crate) struct Samples {
    pub measure: Measure,
    /// In rising order. `samples` has one for each.
    pub instances: Vec<usize>,
    pub samples: Vec<Sample>,
    /// If the reference is not the ground state, the true steps to solution are more.
    pub has_weak_reference: bool,
}

impl Samples {
    /// The mean accuracy or mean log cost. `None` if the analysis asks for the median.
    pub fn contrast(&self) -> Option<Contrast> {
        (self.measure.statistic == Statistic::Mean).then(|| {
            let mut contrast = Contrast::mean_of(&self.instances, &self.samples);
            contrast.is_open[1] |= self.has_weak_reference;
            contrast
        })
    }

    pub fn is_mostly_unsolved(&self) -> bool {
        2 * Sample::count_unsolved(&self.samples) > self.samples.len()
    }
}

impl Finding {
    pub fn new(quantity: &'static str, solver: &str, estimate: Estimate, basis: Basis) -> Self {
        Self {
            quantity,
            solver: solver.to_owned(),
            family: None,
            n: None,
            at: None,
            remark: String::new(),
            instance: None,
            traits: Vec::new(),
            estimate,
            basis,
            doubts: Doubts::default(),
            leeway: [false; 2],
            regrets: [0.0; 2],
        }
    }

    pub fn with_doubts(self, doubts: Doubts) -> Self {
        Self {
            leeway: doubts.leeway(),
            doubts,
            ..self
        }
    }

    /// Those of `others` that it is to be compared with, so that like is paired with like.
    pub fn counterparts<'a>(&self, mut others: Vec<&'a Self>) -> Vec<&'a Self> {
        others.retain(|other| {
            (&other.family, other.n) != (&self.family, self.n) || other.instance == self.instance
        });
        for (place, own) in self.traits.iter().enumerate() {
            let is_alike = |other: &&Self| other.traits.get(place) == Some(own);
            if others.iter().any(is_alike) {
                others.retain(is_alike);
            }
        }
        others
    }

    /// Stands for a result that the trials did not give, so that no claim passes without it.
    pub fn lacking(quantity: &'static str, solver: &str, why: &'static str) -> Self {
        let estimate = Estimate::exact(f64::NAN);
        Self::new(quantity, solver, estimate, Basis::Lacking(why))
    }

    /// Whether a check would select both or neither.
    pub fn is_of_same(&self, other: &Self) -> bool {
        (self.quantity, &self.solver, &self.family, self.n, self.at)
            == (
                other.quantity,
                &other.solver,
                &other.family,
                other.n,
                other.at,
            )
    }

    pub fn is_bound(&self) -> bool {
        self.estimate.bound
            || matches!(&self.basis, Basis::Slope(slope) if slope.alone().is_open[1])
    }

    pub fn samples(&self) -> Option<&Samples> {
        match &self.basis {
            Basis::Samples(samples) => Some(samples),
            _ => None,
        }
    }

    /// Whether it is an amount of work, of which less is better.
    pub fn is_work(&self) -> bool {
        self.samples()
            .is_some_and(|samples| samples.measure.cost().is_some())
    }
}
