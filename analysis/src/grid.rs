//! The settings of every configuration, by key, and how configurations differ in them.

use std::collections::{BTreeMap, BTreeSet};

use spinsweep_ising::{Configuration, Scheduled, SettingValue, Settings};

use crate::input::Input;
use crate::table::Column;
use crate::text::{self, distinct};

/// One configuration's settings, listed once so that the analyses can compare them.
#[derive(Clone, Debug)]
pub(crate) struct GridPoint {
    pub label: String,
    /// The position of the configuration that it lists.
    pub origin: usize,
    /// They include `kind`, and `sweeps` if the solver has any.
    pub settings: Settings,
    pub caveat: Option<&'static str>,
    pub scheduled: Option<Scheduled>,
}

impl GridPoint {
    /// Keys that come from the headings of a file may be in any letter case.
    pub fn get(&self, key: &str) -> Option<&SettingValue> {
        let in_other_case = || {
            self.settings
                .iter()
                .find(|(own, _)| own.eq_ignore_ascii_case(key))
        };
        self.settings.get(key).or_else(|| Some(in_other_case()?.1))
    }

    /// 0 for a solver that has no sweeps.
    pub fn sweeps(&self) -> u64 {
        let sweeps = self.get("sweeps").and_then(SettingValue::as_number);
        sweeps.map_or(0, |sweeps| sweeps as u64)
    }

    /// "sweeps = 100, schedule.from = 0.3", for those of `keys` that it has.
    pub fn describe(&self, keys: &[&str]) -> String {
        let pair = |key: &&str| Some(format!("{key} = {}", self.get(key)?));
        Vec::from_iter(keys.iter().filter_map(pair)).join(", ")
    }
}

impl Input {
    /// `point` must not be that of a waiting solver or a published result.
    pub(crate) fn configuration_of(&self, point: &GridPoint) -> &Configuration {
        &self.configurations[point.origin]
    }
}

/// A point for each of the input's configurations, in order, and then for each waiting solver and published result.
pub(crate) fn grid_of(input: &Input) -> Vec<GridPoint> {
    let mut grid = points_of(&input.configurations);
    let published = input.published.iter().map(|each| {
        let settings = [("kind", "published"), ("source", &each.source)];
        (
            each.label.clone(),
            settings
                .map(|(key, value)| (key.into(), value.into()))
                .into(),
        )
    });
    let waiting = input
        .waiting
        .iter()
        .cloned()
        .chain(published)
        .zip(grid.len()..);
    grid.extend(waiting.map(|((label, settings), origin)| GridPoint {
        label,
        origin,
        settings,
        caveat: None,
        scheduled: None,
    }));
    grid
}

pub(crate) fn points_of(configurations: &[Configuration]) -> Vec<GridPoint> {
    let listed = |(origin, configuration): (usize, &Configuration)| {
        let (solver, mut settings) = (&configuration.solver, configuration.settings());
        settings.insert("kind".into(), solver.kind().into());
        if solver.sweeps() > 0 {
            settings.insert("sweeps".into(), solver.sweeps().into());
        }
        GridPoint {
            label: configuration.label.clone(),
            origin,
            settings,
            caveat: solver.caveat(),
            scheduled: solver.scheduled(),
        }
    };
    let mut grid = Vec::from_iter(configurations.iter().enumerate().map(listed));
    hide_dependent_defaults(configurations, &mut grid);
    grid
}

/// A default that follows another setting, as `closing-sweeps` follows `sweeps`, varies along a
/// grid without being one of its axes. It is removed, so that it is not shown or tuned as one.
fn hide_dependent_defaults(configurations: &[Configuration], grid: &mut [GridPoint]) {
    for label in distinct(configurations.iter().map(|each| &each.label)) {
        let own = Vec::from_iter((0..grid.len()).filter(|&index| grid[index].label == *label));
        for (position, key) in Configuration::DEPENDENT_KEYS.into_iter().enumerate() {
            let is_written = own
                .iter()
                .any(|&index| configurations[index].is_written[position]);
            let varies = own
                .iter()
                .any(|&index| grid[index].get(key) != grid[own[0]].get(key));
            if varies && !is_written {
                own.iter()
                    .for_each(|&index| drop(grid[index].settings.remove(key)));
            }
        }
    }
}

/// The solvers' labels, in the spec's order.
pub(crate) fn labels(grid: &[GridPoint]) -> Vec<&str> {
    distinct(grid.iter().map(|point| point.label.as_str()))
}

/// Every key that these configurations may have, with `kind` and `sweeps` first.
pub(crate) fn setting_keys<'a>(points: &[&'a GridPoint]) -> Vec<&'a str> {
    let own = points.iter().flat_map(|point| point.settings.keys());
    let mut keys = distinct(
        ["kind", "sweeps"]
            .into_iter()
            .chain(own.map(String::as_str)),
    );
    let mut seen = BTreeSet::new();
    keys.retain(|key| seen.insert(key.to_ascii_lowercase()));
    keys
}

/// The keys in which these configurations differ.
pub(crate) fn varied_keys<'a>(points: &[&'a GridPoint]) -> Vec<&'a str> {
    let mut keys = setting_keys(points);
    keys.retain(|key| {
        points
            .iter()
            .any(|point| point.get(key) != points[0].get(key))
    });
    keys
}

/// The keys that vary among the configurations of any one label.
pub(crate) fn grid_keys<'a>(points: &[&'a GridPoint]) -> Vec<&'a str> {
    let labels = distinct(points.iter().map(|point| &point.label));
    distinct(labels.into_iter().flat_map(|label| {
        let own = points.iter().copied().filter(|point| point.label == *label);
        varied_keys(&own.collect::<Vec<_>>())
    }))
}

/// Every setting with its values: "kind = sa; sweeps = 10, 100".
pub(crate) fn describe_all(points: &[&GridPoint]) -> String {
    let setting = |key: &str| {
        let values = distinct(points.iter().filter_map(|point| point.get(key)));
        let shown = text::some_of(values.iter().map(ToString::to_string), 12);
        (!values.is_empty()).then(|| format!("{key} = {shown}"))
    };
    Vec::from_iter(setting_keys(points).into_iter().filter_map(setting)).join("; ")
}

/// For each configuration, the rank of its value of `key`: numbers in rising order, then other
/// values in the spec's order.
pub(crate) fn ranks(grid: &[GridPoint], key: &str) -> Vec<Option<usize>> {
    let mut order = distinct(grid.iter().filter_map(|point| point.get(key)));
    let size = |value: &SettingValue| value.as_number().unwrap_or(f64::INFINITY);
    order.sort_by(|a, b| size(a).total_cmp(&size(b)));
    let ranks: BTreeMap<_, _> = order.into_iter().zip(0..).collect();
    grid.iter()
        .map(|point| Some(ranks[point.get(key)?]))
        .collect()
}

/// One setting of every configuration, in the narrowest type that holds all its values.
pub(crate) fn setting_column(grid: &[GridPoint], key: &str) -> Column {
    fn all_as<T>(
        values: &[Option<&SettingValue>],
        convert: impl Fn(&SettingValue) -> Option<T>,
    ) -> Option<Vec<Option<T>>> {
        let each = |value: &Option<_>| value.map_or(Some(None), |value| convert(value).map(Some));
        values.iter().map(each).collect()
    }
    let values: Vec<_> = grid.iter().map(|point| point.get(key)).collect();
    let whole = |value: &SettingValue| match value {
        SettingValue::Whole(whole) => i64::try_from(*whole).ok(),
        _ => None,
    };
    let flag = |value: &SettingValue| match value {
        SettingValue::Flag(flag) => Some(*flag),
        _ => None,
    };
    let text = || {
        Column::Text(
            values
                .iter()
                .map(|value| value.map(ToString::to_string))
                .collect(),
        )
    };
    all_as(&values, whole)
        .map(Column::Whole)
        .or_else(|| all_as(&values, SettingValue::as_number).map(Column::Real))
        .or_else(|| all_as(&values, flag).map(Column::Flag))
        .unwrap_or_else(text)
}
