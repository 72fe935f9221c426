//! The keys, checks and steps that several kinds of analysis have in common.

use schemars::JsonSchema;
use serde::Deserialize;
use spinsweep_ising::SettingError;

use crate::context::Context;
use crate::curves::{self, Axis, CurveRequest, ScoredCurves};
use crate::derived::Derived;
use crate::error::Error;
use crate::grid::{self, GridPoint, setting_keys};
use crate::measure::{Cost, Defaults, Measure, Metric, Statistic};
use crate::section::{Frames, Section};

use crate::target::{Target, TargetKeys};

/// Declares the settings of a kind, after the keys that all have. serde's `flatten` would lose
/// the path of an error and let unknown keys through.
macro_rules! settings {
    // The kind declares `metric` and `cost` itself, since each describes them in its own words.
    ($(#[$doc:meta])* struct $name:ident with a metric { $($fields:tt)* }) => {
        settings! { $(#[$doc])* struct $name with a target { $($fields)* } }

        impl $name {
            fn metric(&self, defaults: Defaults) -> crate::measure::Metric {
                let name = self.metric.unwrap_or_default();
                name.resolve(self.target_keys(), self.cost, defaults)
            }

            fn validate_metric(&self) -> Result<(), SettingError> {
                let name = self.metric.unwrap_or_default();
                name.validate(self.target_keys(), self.cost)
            }
        }
    };
    ($(#[$doc:meta])* struct $name:ident with a target { $($fields:tt)* }) => {
        settings! {
            $(#[$doc])*
            struct $name {
                /// The accuracy that counts as a hit; 1 is the reference. By default, 0.99.
                #[schemars(range(min = 0, max = 1))]
                target: Option<f64>,
                /// In place of `target`: a hit is within this share of the reference's objective.
                #[schemars(range(min = 0, max = 1))]
                gap: Option<f64>,
                /// In place of `target`: a hit has this objective, or a better one.
                objective: Option<f64>,
                $($fields)*
            }
        }

        impl $name {
            fn target_keys(&self) -> crate::target::TargetKeys {
                crate::target::TargetKeys {
                    target: self.target,
                    gap: self.gap,
                    objective: self.objective,
                }
            }
        }
    };
    ($(#[$doc:meta])* struct $name:ident { $($fields:tt)* }) => {
        $(#[$doc])*
        #[derive(Debug, serde::Deserialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields, rename_all = "kebab-case")]
        pub(super) struct $name {
            /// The name by which other specs refer to this analysis, and the stem of its files.
            name: Option<String>,
            /// The heading in the report.
            title: Option<String>,
            /// The labels of the solvers to include. By default, all.
            #[schemars(with = "Option<crate::kinds::common::Labels>")]
            solvers: Option<Vec<String>>,
            /// How instances are summed up: `mean` (the default) or `median`.
            statistic: Option<crate::measure::Statistic>,
            $($fields)*
        }

        impl crate::kinds::common::HasCommon for $name {
            fn common(&self) -> crate::kinds::common::Common<'_> {
                crate::kinds::common::Common {
                    name: self.name.as_deref(),
                    title: self.title.as_deref(),
                    solvers: self.solvers.as_deref(),
                    statistic: self.statistic.unwrap_or_default(),
                }
            }
        }
    };
}
pub(super) use settings;

/// One solver's label, or a list of them.
pub(super) struct Labels;

impl JsonSchema for Labels {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "SolverLabels".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({ "type": ["string", "array"], "items": { "type": "string" }, "minItems": 1 })
    }
}

/// What is tuned or fitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum MetricName {
    Accuracy,
    #[default]
    StepsToTarget,
    StepsToSolution,
}

impl MetricName {
    pub fn resolve(self, target: TargetKeys, cost: Option<Cost>, defaults: Defaults) -> Metric {
        let cost = cost.unwrap_or(defaults.cost);
        match self {
            Self::Accuracy => Metric::Accuracy,
            Self::StepsToTarget => Metric::Steps {
                target: target.or(defaults.target),
                cost,
            },
            Self::StepsToSolution => Metric::Steps {
                target: Target::SOLUTION,
                cost,
            },
        }
    }

    /// Refuses a target out of range, and keys that this metric would ignore.
    pub fn validate(self, target: TargetKeys, cost: Option<Cost>) -> Result<(), SettingError> {
        let unused = |key| {
            SettingError::new(
                key,
                format!("this metric has no {key}"),
                "remove it, or set `metric = \"steps-to-target\"`",
            )
        };
        match target.given().next() {
            Some((key, _)) if self != Self::StepsToTarget => Err(unused(key)),
            _ if self == Self::Accuracy && cost.is_some() => Err(unused("cost")),
            _ => target.validate(),
        }
    }
}

/// The keys that every kind has.
#[derive(Clone, Copy)]
pub(crate) struct Common<'a> {
    pub name: Option<&'a str>,
    pub title: Option<&'a str>,
    pub solvers: Option<&'a [String]>,
    pub statistic: Statistic,
}

pub(crate) trait HasCommon {
    fn common(&self) -> Common<'_>;
}

impl Common<'_> {
    pub fn measure(self, metric: Metric) -> Measure {
        Measure {
            metric,
            statistic: self.statistic,
        }
    }

    /// For the kinds that know only the mean.
    pub fn refuse_median(self) -> Result<(), SettingError> {
        match self.statistic {
            Statistic::Mean => Ok(()),
            Statistic::Median => Err(SettingError::new(
                "statistic",
                "this analysis has no median",
                "remove the key",
            )),
        }
    }

    pub fn included(self, grid: &[GridPoint]) -> Vec<&GridPoint> {
        let included = |solver: &&GridPoint| {
            self.solvers
                .is_none_or(|labels| labels.contains(&solver.label))
        };
        grid.iter().filter(included).collect()
    }

    /// The labels to include, in the order in which `solvers` or else the spec lists them.
    pub fn labels(self, grid: &[GridPoint]) -> Vec<&str> {
        let mut labels = grid::labels(grid);
        if let Some(listed) = self.solvers {
            labels.retain(|label| listed.iter().any(|own| own == label));
            labels.sort_by_key(|label| listed.iter().position(|own| own == label));
        }
        labels
    }

    /// For the kinds that set solvers against each other.
    pub fn check_contest(self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.check(grid, None, None)?;
        if self.labels(grid).len() > 1 {
            return Ok(());
        }
        Err(SettingError::new(
            if self.solvers.is_some() {
                "solvers"
            } else {
                "kind"
            },
            "this analysis needs two solvers or more",
            "add another, with a label of its own",
        ))
    }

    pub fn request(self, metric: Metric, axis: Axis) -> CurveRequest {
        CurveRequest {
            solvers: self.solvers.map(<[_]>::to_vec),
            ..CurveRequest::of_all(self.measure(metric), axis)
        }
    }

    pub fn check(
        self,
        grid: &[GridPoint],
        x: Option<&str>,
        series: Option<&str>,
    ) -> Result<(), SettingError> {
        if self.solvers.is_some_and(<[_]>::is_empty) {
            return Err(SettingError::new(
                "solvers",
                "the list is empty",
                "name a solver, or remove the key to include all",
            ));
        }
        let labels = grid::labels(grid);
        if let Some(label) = self
            .solvers
            .into_iter()
            .flatten()
            .find(|label| !labels.contains(&label.as_str()))
        {
            return Err(SettingError::unknown(
                "solvers",
                "solver label",
                label,
                &labels,
            ));
        }
        let keys = setting_keys(&self.included(grid));
        let is_known = |key: &str| keys.iter().any(|own| own.eq_ignore_ascii_case(key));
        if let Some(Axis::Setting(key)) = x.map(Axis::named)
            && !is_known(&key)
        {
            return Err(SettingError::unknown(
                "x",
                "axis",
                &key,
                &[&["n", "instance"], &keys[..]].concat(),
            ));
        }
        match series {
            Some(key) if !is_known(key) => Err(SettingError::unknown(
                "series",
                "solver setting",
                key,
                &keys,
            )),
            _ => Ok(()),
        }
    }

    /// A section without tables, which has `title` unless the spec gives one.
    pub fn section(self, title: String, frames: Frames) -> Section {
        Section::new(self.name, self.title.map_or(title, str::to_owned), frames)
    }

    /// The axis that `x` names, or else the default for these solvers.
    pub fn axis(self, context: &Context, x: Option<&str>) -> Axis {
        let default = || Axis::default_for(context.input, &self.included(&context.cells.grid));
        x.map_or_else(default, Axis::named)
    }
}

/// Makes `scored` the section's main table, and adds its notices and findings.
pub(super) fn add_curves(
    section: &mut Section,
    context: &Context,
    scored: &ScoredCurves,
) -> Result<(), Error> {
    section.tables.push(scored.table("")?);
    section.inherit(scored);
    section.widths = scored.relative_widths();
    if context.has_claims {
        section.findings = curves::findings(scored, context.assessor());
    }
    Ok(())
}

/// Every setting of the best configuration of each solver, for each problem and size.
pub(super) fn best_settings(by_size: &ScoredCurves, grid: &[GridPoint]) -> Vec<Derived> {
    let mut derived = Vec::new();
    for point in &by_size.points {
        let best = &grid[point.configuration];
        derived.extend(setting_keys(&[best]).into_iter().filter_map(|key| {
            let value = best.get(key)?;
            Some(Derived {
                solver: best.label.clone(),
                family: Some(point.row.family.clone()),
                n: Some(point.row.n),
                key: key.to_owned(),
                value: value.clone(),
                shown: value.to_string(),
            })
        }));
    }
    derived
}
