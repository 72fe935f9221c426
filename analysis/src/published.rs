//! Other people's results, which have no trials: the work to the solution, by instance, size or law.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::cost::Cost;
use crate::reference::ScoredInstance;

#[derive(Clone, Debug, Default)]
pub struct Published {
    pub label: String,
    pub source: String,
    /// The label of the problem that its sizes and its law are of.
    pub problem: String,
    /// By the instance's problem, size and name.
    pub by_instance: BTreeMap<(String, usize, String), Costs>,
    pub by_size: BTreeMap<usize, Costs>,
    pub law: Option<PublishedLaw>,
}

/// The same work in each unit that is known.
pub type Costs = Vec<(Cost, f64)>;

/// The work is 10^(alpha × n + beta).
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PublishedLaw {
    pub alpha: f64,
    pub beta: f64,
    /// By default, seconds.
    pub cost: Option<Cost>,
}

impl Published {
    pub(crate) fn at_size(&self, cost: Cost, family: &str, n: usize) -> Option<f64> {
        let law = self
            .law
            .filter(|law| law.cost.unwrap_or(Cost::Seconds) == cost);
        let by_law = law
            .map(|law| libm::exp10(law.alpha * n as f64 + law.beta))
            .filter(|work| work.is_normal());
        by_law
            .or_else(|| in_unit(self.by_size.get(&n)?, cost))
            .filter(|_| family == self.problem)
    }

    /// Its own value, or else that of its size.
    pub(crate) fn on(&self, cost: Cost, each: &ScoredInstance) -> Option<f64> {
        let own = self
            .by_instance
            .get(&(each.family.clone(), each.n, each.name.clone()));
        own.map_or_else(
            || self.at_size(cost, &each.family, each.n),
            |costs| in_unit(costs, cost),
        )
    }
}

fn in_unit(costs: &Costs, cost: Cost) -> Option<f64> {
    costs
        .iter()
        .find(|(own, _)| *own == cost)
        .map(|(_, work)| *work)
}
