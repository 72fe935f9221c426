//! The keys, checks and steps that several kinds of analysis have in common.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::curves::{Axis, Curves, Request};
use crate::measure::{Cost, Measure, Metric, Statistic};
use crate::report::{Derived, Section};
use crate::study::setting_keys;
use crate::{Error, SettingsError, Solver, Study, Tally};

/// Declares the settings of a kind, after the keys that all have. serde's `flatten` would lose
/// the path of an error and let unknown keys through.
macro_rules! settings {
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
            #[schemars(with = "Option<crate::kinds::shared::Labels>")]
            solvers: Option<Vec<String>>,
            /// How instances are summed up: `mean` (the default) or `median`.
            statistic: Option<crate::measure::Statistic>,
            $($fields)*
        }

        impl $name {
            fn common(&self) -> crate::kinds::shared::Common<'_> {
                crate::kinds::shared::Common {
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
    pub fn resolve(self, target: Option<f64>, cost: Option<Cost>, study: &Study) -> Metric {
        let cost = cost.unwrap_or_else(|| Cost::default_for(study));
        match self {
            Self::Accuracy => Metric::Accuracy,
            Self::StepsToTarget => Metric::Steps {
                target: target.unwrap_or(0.99),
                cost,
            },
            Self::StepsToSolution => Metric::Steps { target: 1.0, cost },
        }
    }

    /// Refuses a target out of range, and keys that this metric would ignore.
    pub fn validate(self, target: Option<f64>, cost: Option<Cost>) -> Result<(), SettingsError> {
        let unused = |key| {
            SettingsError::new(
                key,
                format!("this metric has no {key}"),
                "remove it, or set `metric = \"steps-to-target\"`",
            )
        };
        match target {
            Some(_) if self != Self::StepsToTarget => Err(unused("target")),
            _ if self == Self::Accuracy && cost.is_some() => Err(unused("cost")),
            Some(target) if !(target > 0.0 && target <= 1.0) => {
                let share = if target > 1.0 && target <= 100.0 {
                    crate::text::tidy(target / 100.0)
                } else {
                    0.99
                };
                let problem =
                    format!("a target is an accuracy above 0 and at most 1, not {target}");
                Err(SettingsError::new(
                    "target",
                    problem,
                    format!("write it as a share, such as {share}"),
                ))
            }
            _ => Ok(()),
        }
    }
}

/// The keys that every kind has.
#[derive(Clone, Copy)]
pub(super) struct Common<'a> {
    pub name: Option<&'a str>,
    pub title: Option<&'a str>,
    pub solvers: Option<&'a [String]>,
    pub statistic: Statistic,
}

impl Common<'_> {
    pub fn measure(self, metric: Metric) -> Measure {
        Measure {
            metric,
            statistic: self.statistic,
        }
    }

    /// For the kinds that know only the mean.
    pub fn refuse_median(self) -> Result<(), SettingsError> {
        match self.statistic {
            Statistic::Mean => Ok(()),
            Statistic::Median => Err(SettingsError::new(
                "statistic",
                "this analysis has no median",
                "remove the key",
            )),
        }
    }

    pub fn included(self, study: &Study) -> Vec<&Solver> {
        let included = |solver: &&Solver| {
            self.solvers
                .is_none_or(|labels| labels.contains(&solver.label))
        };
        study.solvers.iter().filter(included).collect()
    }

    pub fn request(self, metric: Metric, axis: Axis) -> Request {
        Request {
            measure: self.measure(metric),
            axis,
            series: None,
            solvers: self.solvers.map(<[_]>::to_vec),
        }
    }

    pub fn check(
        self,
        study: &Study,
        x: Option<&str>,
        series: Option<&str>,
    ) -> Result<(), SettingsError> {
        if self.solvers.is_some_and(<[_]>::is_empty) {
            return Err(SettingsError::new(
                "solvers",
                "the list is empty",
                "name a solver, or remove the key to include all",
            ));
        }
        let labels = study.labels();
        if let Some(label) = self
            .solvers
            .into_iter()
            .flatten()
            .find(|label| !labels.contains(&label.as_str()))
        {
            return Err(SettingsError::unknown(
                "solvers",
                "solver label",
                label,
                &labels,
            ));
        }
        let keys = setting_keys(&self.included(study));
        if let Some(Axis::Setting(key)) = x.map(Axis::named)
            && !keys.contains(&key.as_str())
        {
            return Err(SettingsError::unknown(
                "x",
                "axis",
                &key,
                &[&["n", "instance"], &keys[..]].concat(),
            ));
        }
        match series {
            Some(key) if !keys.contains(&key) => Err(SettingsError::unknown(
                "series",
                "solver setting",
                key,
                &keys,
            )),
            _ => Ok(()),
        }
    }

    /// An empty section, with `title` unless the spec gives one.
    pub fn section(self, title: String) -> Section {
        Section {
            name: self.name.map(str::to_owned),
            title: self.title.map_or(title, str::to_owned),
            ..Section::default()
        }
    }

    /// The whole of an analysis that draws one metric along one axis.
    pub fn curves(
        self,
        tally: &Tally,
        metric: Metric,
        x: Option<&str>,
        series: Option<&str>,
    ) -> Result<Section, Error> {
        let study = tally.study;
        let axis = x.map_or_else(
            || Axis::default_for(study, &self.included(study)),
            Axis::named,
        );
        let request = Request {
            series: series.map(str::to_owned),
            ..self.request(metric, axis)
        };
        let mut section = self.section(request.measure.title());
        section.add_curves(&Curves::new(tally, request)?);
        if self.name.is_some() {
            section.derived = best_settings(&Curves::new(tally, self.request(metric, Axis::Size))?);
        }
        Ok(section)
    }
}

/// Every setting of the best configuration of each solver, for each problem and size.
pub(super) fn best_settings(by_size: &Curves) -> Vec<Derived> {
    let mut derived = Vec::new();
    for point in &by_size.points {
        let solver = point.best.solver;
        derived.extend(setting_keys(&[solver]).into_iter().filter_map(|key| {
            Some(Derived {
                solver: point.label.to_owned(),
                family: point.family.to_owned(),
                n: Some(point.n),
                key: key.to_owned(),
                value: solver.setting(key)?,
            })
        }));
    }
    derived
}
