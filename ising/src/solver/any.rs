//! [`Algorithm`] in the form that a trait object needs: without constants or serde's generics.

use std::any::Any;
use std::sync::Arc;

use serde_json::Value;

use crate::algorithm::Algorithm;
use crate::instance::Instance;
use crate::kernel::Isa;
use crate::outline::Outline;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Scheduled, TraceSchedule};
use crate::setting::{self, SettingError};

pub(super) fn read<A: Algorithm>(settings: &Value) -> Result<Arc<dyn AnyAlgorithm>, SettingError> {
    let mut algorithm: A = setting::read(settings)?;
    algorithm.resolve()?;
    if let Err(error) = serde_json::to_value(&algorithm) {
        let problem = format!("this kind's settings cannot be written as JSON: {error}");
        let fix = "mark the fields that are not settings with #[serde(skip)]";
        return Err(SettingError::new("kind", problem, fix));
    }
    Ok(Arc::new(algorithm))
}

/// Declares the methods that a trait object can take from [`Algorithm`] as they are.
macro_rules! forwarded {
    ($(fn $name:ident(&self $(, $argument:ident: $type:ty)*) -> $result:ty;)+) => {
        pub(super) trait Forwarded {
            $(fn $name(&self $(, $argument: $type)*) -> $result;)+
        }

        impl<A: Algorithm> Forwarded for A {
            $(fn $name(&self $(, $argument: $type)*) -> $result {
                Algorithm::$name(self $(, $argument)*)
            })+
        }
    };
}

forwarded! {
    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)>;
    fn is_native(&self, outline: &Outline) -> bool;
    fn takes_integers(&self) -> bool;
    fn is_repeatable(&self) -> bool;
    fn batch_width(&self) -> usize;
    fn copies(&self, spins: usize) -> usize;
    fn sweeps(&self) -> u64;
    fn spin_updates(&self, spins: usize) -> u64;
    fn trace(&self) -> Option<u64>;
    fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule>;
    fn caveat(&self) -> Option<&'static str>;
    fn is_exhaustive(&self) -> bool;
    fn repeats_itself(&self) -> bool;
    fn check_size(&self, spins: usize) -> Result<(), SettingError>;
    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError>;
}

pub(super) trait AnyAlgorithm: Forwarded + Any + Send + Sync {
    fn read(&self, settings: &Value) -> Result<Arc<dyn AnyAlgorithm>, SettingError>;
    fn first_revision(&self) -> u32;
    fn revisions_for(&self, outline: &Outline) -> &'static [u32];
    fn at_revision(&self, revision: u32) -> Option<Arc<dyn AnyAlgorithm>>;
    fn all_settings(&self) -> Value;
    fn settings(&self) -> Value;
    fn scheduled(&self) -> Option<Scheduled>;
}

impl<A: Algorithm> AnyAlgorithm for A {
    fn read(&self, settings: &Value) -> Result<Arc<dyn AnyAlgorithm>, SettingError> {
        read::<A>(settings)
    }
    fn first_revision(&self) -> u32 {
        A::REVISION
    }
    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        Algorithm::revisions_for(self, outline)
    }
    fn at_revision(&self, revision: u32) -> Option<Arc<dyn AnyAlgorithm>> {
        Some(Arc::new(Algorithm::at_revision(self, revision)?))
    }
    fn all_settings(&self) -> Value {
        setting::canonical(self)
    }
    fn settings(&self) -> Value {
        let mut settings = self.all_settings();
        if let Some(table) = settings.as_object_mut() {
            table.retain(|key, _| !A::INCIDENTAL_KEYS.contains(&key.as_str()));
        }
        settings
    }
    fn scheduled(&self) -> Option<Scheduled> {
        A::SCHEDULED
    }
}
