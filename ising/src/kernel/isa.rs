//! Choosing an instruction set at run time, so that one binary serves a mixed cluster.

use super::portable::Portable;
use super::{Kernel, Layout, Rows};
use crate::SettingError;
use crate::names::{keyword, suggest};

const VARIABLE: &str = "SPINSWEEP_ISA";

/// An instruction set that this processor has. No result depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    Avx2,
    Avx512,
}

const LEVELS: [Level; 3] = [Level::Portable, Level::Avx2, Level::Avx512];

impl Level {
    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => super::avx2::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => super::avx512::is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }
}

impl Isa {
    /// All that this processor has, slowest first.
    pub fn available() -> Vec<Self> {
        LEVELS
            .into_iter()
            .filter(|level| level.is_available())
            .map(Self)
            .collect()
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self(
            LEVELS
                .into_iter()
                .rfind(|level| level.is_available())
                .unwrap_or(Level::Portable),
        )
    }

    /// The one that `SPINSWEEP_ISA` forces, or else the best.
    pub fn from_env() -> Result<Self, SettingError> {
        match std::env::var_os(VARIABLE) {
            Some(name) if !name.is_empty() => Self::parse(&name.to_string_lossy()),
            _ => Ok(Self::best()),
        }
    }

    /// The one with this name, if this processor has it.
    pub fn parse(name: &str) -> Result<Self, SettingError> {
        let problem = match LEVELS
            .into_iter()
            .find(|level| level.name() == keyword(name))
        {
            Some(level) if level.is_available() => return Ok(Self(level)),
            Some(_) => format!("this processor does not have {name}"),
            None => format!("unknown instruction set `{name}`"),
        };
        let available: Vec<&str> = Self::available().into_iter().map(Self::name).collect();
        Err(SettingError::new(
            VARIABLE,
            problem,
            suggest(name, &available),
        ))
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// Runs `work` compiled for this instruction set. Mark it and all it calls `#[inline(always)]`.
    pub fn call<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            // SAFETY: an `Isa` is only ever made of a level that the processor has.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { super::avx512::call(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { super::avx2::call(work) },
            _ => work(),
        }
    }

    pub(crate) fn run<K: Kernel>(self, layout: &Layout, kernel: K) -> K::Output {
        match layout {
            Layout::Dense8(rows) => self.run_on(rows, kernel),
            Layout::Dense16(rows) => self.run_on(rows, kernel),
            Layout::Dense32(rows) => self.run_on(rows, kernel),
            Layout::Dense64(rows) => self.run_on(rows, kernel),
            Layout::Sparse32(rows) => self.run_on(rows, kernel),
            Layout::Sparse64(rows) => self.run_on(rows, kernel),
        }
    }

    #[inline(never)]
    pub(crate) fn run_on<K: Kernel, R: Rows>(self, rows: &R, kernel: K) -> K::Output {
        match self.0 {
            // SAFETY: as in `call`.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { super::avx512::run(rows, kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { super::avx2::run(rows, kernel) },
            _ => kernel.run::<Portable, R>(rows),
        }
    }
}
