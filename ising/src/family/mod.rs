//! Families of random instances. A new family is a type here and a line in [`FAMILIES`].

mod independent_set;
mod long_terms;
mod sk;
mod sparse;
mod tiles;
mod wishart;
mod xorsat;

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::keys::Keys;
use crate::memory::{self, TooLarge};
use crate::names::{keyword, suggest};
use crate::outline::Outline;
use crate::seed::{Draws, identity_of};
use crate::setting::{self, require};

use crate::{Identity, Instance, MAX_COUPLINGS, MAX_SPINS, SettingError};

const FAMILIES: &[Entry] = &[
    entry::<sk::Bimodal>("sk-bimodal"),
    entry::<sk::Gaussian>("sk-gaussian"),
    entry::<wishart::Wishart>("wishart"),
    entry::<sparse::RandomRegular>("random-regular"),
    entry::<sparse::EdwardsAnderson>("edwards-anderson"),
    entry::<xorsat::Xorsat>("xorsat"),
    entry::<tiles::Tiles>("tile-planting"),
    entry::<independent_set::IndependentSet>("independent-set"),
    entry::<long_terms::RandomSat>("random-sat"),
    entry::<long_terms::CubicXorsat>("xorsat-cubic"),
    entry::<long_terms::Labs>("labs"),
    entry::<long_terms::PSpin>("p-spin"),
];

/// The parameters of one family, and how to draw an instance from them.
/// What `draw` makes of a stream must never change: stores know instances by their recipe.
trait Generator: std::fmt::Debug + Send + Sync {
    fn spins(&self) -> usize;
    /// Long terms count too.
    fn couplings(&self) -> usize {
        self.spins() * (self.spins() - 1) / 2
    }
    fn check(&self) -> Result<(), SettingError> {
        Ok(())
    }
    fn is_planted(&self) -> bool {
        false
    }
    fn is_bimodal(&self) -> bool {
        false
    }
    fn is_plain(&self) -> bool {
        false
    }
    fn has_fields(&self) -> bool {
        false
    }
    fn has_long_terms(&self) -> bool {
        false
    }
    fn is_random(&self) -> bool {
        true
    }
    /// The name and the parameters of another family, whose instances it restates.
    fn shares_draws_with(&self) -> Option<(&'static str, Value)> {
        None
    }
    fn draw(&self, draws: &mut Draws) -> Instance;
}

struct Entry {
    name: &'static str,
    read: fn(&'static str, &Value) -> Result<Family, SettingError>,
    keys: fn() -> Keys,
    schema: fn(&mut schemars::SchemaGenerator) -> schemars::Schema,
}

const fn entry<G>(name: &'static str) -> Entry
where
    G: Generator + Serialize + DeserializeOwned + schemars::JsonSchema + 'static,
{
    let read = |name, parameters: &Value| {
        let generator: G = setting::read(parameters)?;
        let n = generator.spins();
        require(
            (2..=MAX_SPINS).contains(&n),
            "n",
            n,
            &format!("2 to {MAX_SPINS} spins"),
        )?;
        generator.check()?;
        let wanted = format!("a size with at most {MAX_COUPLINGS} couplings");
        require(generator.couplings() <= MAX_COUPLINGS, "n", n, &wanted)?;
        let parameters = setting::canonical(&generator);
        Ok(Family {
            name,
            parameters: Arc::new(parameters),
            generator: Arc::new(generator),
        })
    };
    Entry {
        name,
        read,
        keys: Keys::of::<G>,
        schema: G::json_schema,
    }
}

/// A family of random instances, with its size and other parameters.
#[derive(Clone, Debug)]
pub struct Family {
    name: &'static str,
    parameters: Arc<Value>,
    generator: Arc<dyn Generator>,
}

impl Family {
    /// The names of all the families.
    pub fn names() -> Vec<&'static str> {
        FAMILIES.iter().map(|entry| entry.name).collect()
    }

    /// Reads a family's parameters: a table with `n` and whatever else it takes.
    pub fn parse(name: &str, parameters: &Value) -> Result<Self, SettingError> {
        let entry = find(name)?;
        (entry.read)(entry.name, parameters)
    }

    /// The JSON Schema of a family's parameters.
    pub fn schema(
        name: &str,
        generator: &mut schemars::SchemaGenerator,
    ) -> Result<schemars::Schema, SettingError> {
        Ok((find(name)?.schema)(generator))
    }

    /// Whether there is such a family, and it has this parameter.
    pub fn has_key(name: &str, key: &str) -> bool {
        find(name).is_ok_and(|entry| (entry.keys)().has(key))
    }

    /// The family's name, in its usual spelling.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// All the parameters, with defaults filled in.
    pub fn parameters(&self) -> &Value {
        &self.parameters
    }

    /// The number of spins of each instance.
    pub fn spins(&self) -> usize {
        self.generator.spins()
    }

    /// The number of coupled pairs of each instance, or about that if it is random.
    pub fn couplings(&self) -> usize {
        self.generator.couplings()
    }

    /// The outline that all its instances share, at no cost.
    pub fn outline(&self) -> Outline {
        // Where the number of neighbours differs from spin to spin, its mean stands for all.
        let degree = 2 * self.couplings() / self.spins();
        Outline {
            spins: self.spins(),
            couplings: self.couplings(),
            degrees: (degree, degree),
            has_one_magnitude: self.generator.is_bimodal(),
            has_fields: self.generator.has_fields(),
            is_lopsided: false,
            has_long_terms: self.generator.has_long_terms(),
            has_constraints: false,
        }
    }

    /// Whether its instances differ. If not, it has only one.
    pub fn is_random(&self) -> bool {
        self.generator.is_random()
    }

    /// Whether each instance comes with its ground state.
    pub fn is_planted(&self) -> bool {
        self.generator.is_planted()
    }

    /// Whether each instance is of spins with whole couplings, and has no constant and no planted
    /// state. Its baseline and its tolerance are then 0, which is known without drawing it.
    pub fn is_plain(&self) -> bool {
        self.generator.is_plain()
    }

    /// The identity that [`Family::generate`] would give, at no cost.
    pub fn identity(&self, seed: u64, index: u64) -> Identity {
        recipe(self.name, &self.parameters, seed, index)
    }

    /// As [`Family::generate`], unless there is too little memory to build and solve the instance.
    pub fn try_generate(&self, seed: u64, index: u64) -> Result<Instance, TooLarge> {
        memory::check(match self.generator.has_long_terms() {
            true => {
                memory::instance_bytes(self.spins(), 0)
                    + 2 * crate::problem::TERM_BYTES * self.couplings() as u64
            }
            false => memory::instance_bytes(self.spins(), self.couplings()),
        })?;
        Ok(self.generate(seed, index))
    }

    /// The instance with this number under this seed.
    pub fn generate(&self, seed: u64, index: u64) -> Instance {
        let identity = self.identity(seed, index);
        let shared = self.generator.shares_draws_with();
        let key = shared.map_or(identity, |(name, parameters)| {
            recipe(name, &parameters, seed, index)
        });
        self.generator
            .draw(&mut Draws::new(key))
            .with_identity(identity)
    }
}

fn recipe(name: &str, parameters: &Value, seed: u64, index: u64) -> Identity {
    let (parameters, seed, index) = (
        parameters.to_string(),
        seed.to_le_bytes(),
        index.to_le_bytes(),
    );
    identity_of(
        "spinsweep instance recipe",
        &[name.as_bytes(), parameters.as_bytes(), &seed, &index],
    )
}

fn find(name: &str) -> Result<&'static Entry, SettingError> {
    FAMILIES
        .iter()
        .find(|entry| entry.name == keyword(name))
        .ok_or_else(|| {
            let problem = format!("unknown family `{name}`");
            SettingError::new("family", problem, suggest(name, Family::names()))
        })
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        (self.name, &self.parameters) == (other.name, &other.parameters)
    }
}

impl Serialize for Family {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.name, self.parameters()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Family {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (name, table) = <(String, Value)>::deserialize(deserializer)?;
        Self::parse(&name, &table).map_err(serde::de::Error::custom)
    }
}
