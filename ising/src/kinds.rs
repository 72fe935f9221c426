//! The registry of solver kinds, which turns a name and a table of settings into a [`Solver`].

use std::fmt;
use std::sync::Arc;

use schemars::{Schema, SchemaGenerator};
use serde_json::Value;

use crate::algorithm::Algorithm;
use crate::formulation::Formulation;
use crate::keys::Keys;
use crate::names::keyword;
use crate::schedule::Scheduled;
use crate::setting::SettingError;
use crate::solver::Solver;

/// The keys that a spec reads itself in every `[[solver]]` table.
const RESERVED_KEYS: [&str; 5] = ["kind", "label", "trials", "optional", "together"];

/// The kinds of solver that specs may name. It is cheap to clone, and registering a kind in one
/// copy leaves the others as they were.
#[derive(Clone)]
pub struct Kinds(Arc<Vec<Kind>>);

#[derive(Clone)]
struct Kind {
    name: &'static str,
    revision: u32,
    is_replaceable: bool,
    keys: Keys,
    program_keys: &'static [&'static str],
    scheduled: Option<Scheduled>,
    read: fn(&'static str, &Value) -> Result<Solver, SettingError>,
    schema: fn(&mut SchemaGenerator) -> Schema,
}

impl Kind {
    /// Whether this value of the key `formulation` is a setting of the kind's own: a field of that
    /// name, or anything but a table for a kind that takes any key.
    fn owns_formulation(&self, value: &Value) -> bool {
        self.keys.all().any(|key| key == Formulation::KEY)
            || self.keys.has(Formulation::KEY) && !value.is_object()
    }
}

impl Kinds {
    pub(crate) fn empty() -> Self {
        Self(Arc::default())
    }

    /// Adds the solver `A`, which a spec then names with `kind = "name"`. A solver named `pa`,
    /// `tabu` or `cac` takes the place of ours.
    ///
    /// # Errors
    /// If the name is taken, or is not lower-case letters, digits and hyphens that start with a
    /// letter. Also if `A` is not a struct with named fields, or has a field that every solver's
    /// table has already: `kind`, `label`, `trials`, `optional` or `together`.
    pub fn register<A: Algorithm>(&mut self, name: &'static str) -> Result<(), SettingError> {
        let refuse = |why: &str, fix: &str| {
            let problem = format!("cannot register the solver `{name}`: {why}");
            Err(SettingError::new("kind", problem, fix))
        };
        let is_allowed = |letter| matches!(letter, 'a'..='z' | '0'..='9' | '-');
        if !name.starts_with(|first: char| first.is_ascii_lowercase())
            || !name.chars().all(is_allowed)
        {
            let fix = "start with a letter, and use only a to z, digits and hyphens";
            return refuse("specs cannot spell this name", fix);
        }
        if let Ok(Kind {
            name: taken,
            is_replaceable: false,
            ..
        }) = self.find(name)
        {
            return refuse(&format!("there is a kind `{taken}`"), "choose another name");
        }
        let keys = Keys::of::<A>();
        if !keys.is_table() {
            let fix = "use a struct with named fields, or `struct Name {}` if it has no settings";
            return refuse("its settings are not a table", fix);
        }
        if let Some(key) = keys.all().find(|key| RESERVED_KEYS.contains(key)) {
            let why = format!("specs use the key `{key}` for every solver");
            return refuse(&why, "rename that field");
        }
        let kinds = Arc::make_mut(&mut self.0);
        kinds.retain(|kind| kind.name != name);
        kinds.push(Kind {
            name,
            revision: A::REVISION,
            is_replaceable: false,
            keys,
            program_keys: A::PROGRAM_KEYS,
            scheduled: A::SCHEDULED,
            read: Solver::read::<A>,
            schema: A::json_schema,
        });
        Ok(())
    }

    /// Adds one of ours under a name that users' programs may have been using for their own.
    pub(crate) fn register_replaceable<A: Algorithm>(
        &mut self,
        name: &'static str,
    ) -> Result<(), SettingError> {
        self.register::<A>(name)?;
        if let Some(added) = Arc::make_mut(&mut self.0).last_mut() {
            added.is_replaceable = true;
        }
        Ok(())
    }

    /// Whether a user's solver has taken this name from one of ours.
    #[doc(hidden)]
    pub fn is_replaced(&self, name: &str) -> bool {
        let is_replaceable = |kinds: &Self| kinds.find(name).is_ok_and(|kind| kind.is_replaceable);
        is_replaceable(&Self::built_in()) && !is_replaceable(self)
    }

    /// The names of all the kinds, in the order in which they were registered.
    pub fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(|kind| kind.name).collect()
    }

    /// The same kinds but one, whose name is then free.
    #[doc(hidden)]
    pub fn without(mut self, name: &str) -> Self {
        Arc::make_mut(&mut self.0).retain(|kind| kind.name != name);
        self
    }

    /// Each kind's name and revision.
    #[doc(hidden)]
    pub fn revisions(&self) -> impl Iterator<Item = (&'static str, u32)> {
        self.0.iter().map(|kind| (kind.name, kind.revision))
    }

    /// Reads a table of settings, without `kind` or `label`.
    #[doc(hidden)]
    pub fn parse(&self, kind: &str, settings: &Value) -> Result<Solver, SettingError> {
        let kind = self.find(kind)?;
        let (mut settings, mut formulation) =
            (std::borrow::Cow::Borrowed(settings), Formulation::default());
        if let Some(table) = settings
            .get(Formulation::KEY)
            .filter(|&value| !kind.owns_formulation(value))
        {
            formulation = Formulation::read(table)?;
            settings
                .to_mut()
                .as_object_mut()
                .and_then(|keys| keys.remove(Formulation::KEY));
        }
        kind.keys.check(&settings).map_err(|mut error| {
            if ["penalty", "bits", "noise"].contains(&&*error.key) {
                error.fix = format!("write it as formulation.{}", error.key);
            }
            error
        })?;
        Ok((kind.read)(kind.name, &settings)?.with_formulation(formulation))
    }

    /// The JSON Schema of a kind's settings.
    #[doc(hidden)]
    pub fn schema(
        &self,
        kind: &str,
        generator: &mut SchemaGenerator,
    ) -> Result<Schema, SettingError> {
        Ok((self.find(kind)?.schema)(generator))
    }

    /// The settings of a kind.
    #[doc(hidden)]
    pub fn keys(&self, kind: &str) -> Result<Vec<&str>, SettingError> {
        Ok(self.find(kind)?.keys.all().collect())
    }

    /// Whether there is such a kind, and it has this setting.
    #[doc(hidden)]
    pub fn has_key(&self, kind: &str, key: &str) -> bool {
        self.find(kind)
            .is_ok_and(|kind| kind.keys.has(key) || key == Formulation::KEY)
    }

    /// The settings of a kind whose value is itself a list, and so is not an axis of a grid.
    #[doc(hidden)]
    pub fn literal_keys(&self, kind: &str) -> Vec<&str> {
        self.find(kind)
            .map_or(Vec::new(), |kind| kind.keys.lists().collect())
    }

    /// The settings of a kind that name a program. Its setting `folder` says where that runs.
    #[doc(hidden)]
    pub fn program_keys(&self, kind: &str) -> &'static [&'static str] {
        self.find(kind).map_or(&[], |kind| kind.program_keys)
    }

    /// What a kind's key `schedule` controls.
    #[doc(hidden)]
    pub fn scheduled(&self, kind: &str) -> Option<Scheduled> {
        self.find(kind).ok()?.scheduled
    }

    fn find(&self, name: &str) -> Result<&Kind, SettingError> {
        // The paper writes E-MVL with a hyphen.
        let plain = keyword(name);
        let spellings = [plain.replace("e-mvl", "emvl"), plain];
        let mut kinds = self.0.iter();
        let found = kinds.find(|kind| spellings.iter().any(|spelling| spelling == kind.name));
        found.ok_or_else(|| SettingError::unknown("kind", "solver kind", name, &self.names()))
    }
}

impl fmt::Debug for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kinds").field(&self.names()).finish()
    }
}
