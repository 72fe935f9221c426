//! Groups: the instances of one problem and size, known without being built or kept.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::json;
use spinsweep_ising::{Family, Instance, Outline, Sense, Settings};
use spinsweep_runners::InstanceSource;

use super::generator::Generator;
use crate::error::Result;
use crate::id::Id;
use crate::store::InstanceInfo;

/// Instances of one label and size, which are averaged together.
pub(crate) struct Group {
    pub label: String,
    pub n: usize,
    pub description: Settings,
    /// The sweeps that one job may spend on its trials.
    pub budget: Option<u64>,
    /// The identity of each instance.
    pub ids: Vec<Id>,
    pub(super) members: Members,
    /// What made its listed instances, and can make others like them.
    pub(super) generator: Option<Arc<Generator>>,
}

pub(super) enum Members {
    Generated {
        family: Family,
        seed: u64,
        facts: Mutex<HashMap<usize, Facts>>,
    },
    Listed(Vec<ListedInstance>),
}

/// An instance that has been read once, checked and let go.
#[derive(Clone)]
pub(super) struct ListedInstance {
    pub label: String,
    pub n: usize,
    pub couplings: usize,
    pub outline: Outline,
    pub name: String,
    pub source: InstanceSource,
    pub sense: Sense,
    pub facts: Facts,
    pub given: Option<Given>,
}

impl ListedInstance {
    /// The first `count` that a generator makes, named by their places.
    pub fn generated(
        generator: &Generator,
        label: &str,
        seed: u64,
        count: usize,
    ) -> Result<Vec<Self>> {
        let made = generator.instances(seed, count)?.into_iter().enumerate();
        Ok(made
            .map(|(index, instance)| Self::in_memory(label, index.to_string(), &instance))
            .collect())
    }
    pub fn in_memory(label: &str, name: String, instance: &Arc<Instance>) -> Self {
        Self {
            label: label.into(),
            n: instance.variables(),
            couplings: instance.couplings(),
            outline: instance.outline(),
            name,
            source: InstanceSource::InMemory(Arc::clone(instance)),
            sense: instance.sense(),
            facts: Facts::of(instance),
            given: None,
        }
    }
}

/// A reference that the spec supplies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Given {
    pub energy: f64,
    pub tolerance: f64,
    pub proven: bool,
}

impl Members {
    pub fn list(listed: Vec<ListedInstance>) -> (Vec<Id>, Self) {
        let ids = listed
            .iter()
            .map(|each| Id::from_hash(&each.source.identity()));
        (ids.collect(), Self::Listed(listed))
    }
    /// The first `count` instances of a family, and their identities.
    pub fn generate(family: Family, seed: u64, count: u64) -> (Vec<Id>, Self) {
        let count = if family.is_random() {
            count
        } else {
            count.min(1)
        };
        let ids = (0..count)
            .map(|index| Id::from_hash(&family.identity(seed, index)))
            .collect();
        (
            ids,
            Self::Generated {
                family,
                seed,
                facts: Mutex::default(),
            },
        )
    }
}

/// What scoring needs to know of an instance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Facts {
    pub baseline: f64,
    pub tolerance: f64,
    pub planted: Option<f64>,
}

impl Facts {
    pub(super) fn of(instance: &Instance) -> Self {
        Self {
            baseline: instance.baseline(),
            tolerance: instance.tolerance(),
            planted: instance.planted_energy(),
        }
    }
}

impl Group {
    /// What the analyses know it by.
    pub fn key(&self) -> spinsweep_analysis::Group {
        (self.label.clone(), self.n)
    }

    fn file(&self, index: usize) -> Option<&ListedInstance> {
        match &self.members {
            Members::Listed(files) => Some(&files[index]),
            Members::Generated { .. } => None,
        }
    }

    /// A generated instance's number, or a file's name.
    pub fn name(&self, index: usize) -> String {
        self.file(index)
            .map_or_else(|| index.to_string(), |file| file.name.clone())
    }

    pub fn variables(&self, index: usize) -> usize {
        self.file(index).map_or(self.n, |file| file.n)
    }

    pub fn sense(&self, index: usize) -> Sense {
        self.file(index).map_or(Sense::Minimise, |file| file.sense)
    }

    pub fn given(&self, index: usize) -> Option<Given> {
        self.file(index).and_then(|file| file.given)
    }

    /// What decides the revision of a solver that runs on the instance.
    pub fn outline(&self, index: usize) -> Outline {
        match &self.members {
            Members::Generated { family, .. } => family.outline(),
            Members::Listed(files) => files[index].outline,
        }
    }

    /// Those of all its instances; for a family, the one that they share.
    pub fn outlines(&self) -> impl Iterator<Item = Outline> {
        let count = if matches!(self.members, Members::Generated { .. }) {
            1
        } else {
            self.ids.len()
        };
        (0..count).map(|index| self.outline(index))
    }

    pub fn may_have_penalties(&self) -> bool {
        self.outlines().any(|each| each.may_have_penalties())
    }

    pub fn has_constraints(&self) -> bool {
        self.outlines().any(|each| each.has_constraints())
    }

    /// The spins in a state of its largest instance. That is `n`, unless some variables are integers.
    pub fn spins(&self) -> usize {
        self.outlines()
            .map(|each| each.spins())
            .max()
            .unwrap_or(self.n)
    }

    /// The coupled pairs of its largest instance.
    pub fn most_couplings(&self) -> usize {
        match &self.members {
            Members::Generated { family, .. } => family.couplings(),
            Members::Listed(files) => files.iter().map(|file| file.couplings).max().unwrap_or(0),
        }
    }

    /// A family's first `count` instances under another seed. Files have no others like them, so
    /// the first `count` of those are kept.
    pub fn reseeded(&self, seed: u64, count: usize) -> Result<Self> {
        let (ids, members) = match (&self.members, &self.generator) {
            (Members::Generated { family, .. }, _) => {
                Members::generate(family.clone(), seed, count as u64)
            }
            (_, Some(generator)) => Members::list(ListedInstance::generated(
                generator,
                &self.label,
                seed,
                count,
            )?),
            (Members::Listed(files), None) => {
                Members::list(files[..count.min(files.len())].to_vec())
            }
        };
        Ok(Self {
            label: self.label.clone(),
            n: self.n,
            description: self.description.clone(),
            budget: self.budget,
            ids,
            members,
            generator: self.generator.clone(),
        })
    }

    pub fn is_generated(&self) -> bool {
        matches!(self.members, Members::Generated { .. }) || self.generator.is_some()
    }

    pub fn is_planted(&self) -> bool {
        match &self.members {
            Members::Generated { family, .. } => family.is_planted(),
            Members::Listed(listed) => listed.iter().all(|each| each.facts.planted.is_some()),
        }
    }

    pub fn source(&self, index: usize) -> InstanceSource {
        match &self.members {
            Members::Generated { family, seed, .. } => InstanceSource::Generated {
                family: family.clone(),
                seed: *seed,
                index: index as u64,
            },
            Members::Listed(files) => files[index].source.clone(),
        }
    }

    /// A generated instance is built the first time that this is asked, and is not kept.
    pub fn facts(&self, index: usize) -> Facts {
        match &self.members {
            Members::Generated { family, .. } if family.is_plain() => Facts::default(),
            Members::Generated {
                family,
                seed,
                facts,
            } => {
                let mut facts = facts.lock().unwrap_or_else(PoisonError::into_inner);
                *facts
                    .entry(index)
                    .or_insert_with(|| Facts::of(&family.generate(*seed, index as u64)))
            }
            Members::Listed(files) => files[index].facts,
        }
    }

    /// How the store describes the instance.
    pub fn info(&self, index: usize) -> InstanceInfo {
        let (family, source) = match self.source(index) {
            InstanceSource::Generated {
                family,
                seed,
                index,
            } => (
                Some(family.name().into()),
                json!({ "parameters": family.parameters(), "seed": seed, "index": index }),
            ),
            InstanceSource::File { options, .. } => {
                let mut source = json!(options);
                source["file"] = self.name(index).into();
                (None, source)
            }
            _ => (None, json!({ "memory": self.name(index) })),
        };
        InstanceInfo {
            id: self.ids[index],
            family,
            n: self.n as u64,
            source: source.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_facts_of_a_plain_family_are_those_of_its_instances() {
        for name in ["sk-bimodal", "sk-gaussian"] {
            let family = Family::parse(name, &serde_json::json!({ "n": 70 })).unwrap();
            assert!(family.is_plain());
            assert_eq!(Facts::of(&family.generate(1, 0)), Facts::default());
        }
    }
}
