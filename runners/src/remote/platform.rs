//! A machine's operating system and processor, which decide the worker that it is sent.

use std::fmt;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Platform {
    /// As Rust names them, where it has a name: `linux`, `macos`; `x86_64`, `aarch64`.
    system: String,
    processor: String,
    /// The processor as `uname -m` names it there.
    pub machine: String,
}

impl Platform {
    /// From what `uname -sm` prints.
    pub fn from_uname(words: &str) -> Self {
        let (system, machine) = words.split_once(' ').unwrap_or((words, ""));
        let system = match system {
            "Darwin" => "macos",
            other => other,
        };
        let processor = match machine {
            "arm64" => "aarch64",
            "amd64" => "x86_64",
            "i386" | "i686" => "x86",
            "ppc64le" => "powerpc64",
            "armv7l" | "armv8l" => "arm",
            other => other,
        };
        Self {
            system: system.to_lowercase(),
            processor: processor.into(),
            machine: machine.into(),
        }
    }

    /// Whether this program was built for it.
    pub fn is_ours(&self) -> bool {
        self.system == std::env::consts::OS && self.processor == std::env::consts::ARCH
    }

    /// Whether `scripts/build-workers` makes a worker for it.
    pub fn has_portable_worker(&self) -> bool {
        self.system == "linux" && ["x86_64", "aarch64"].contains(&self.processor.as_str())
    }

    /// The keys of a runner's table `worker` that stand for it, the most exact first.
    pub fn keys(&self) -> [String; 3] {
        [
            self.to_string(),
            self.machine.clone(),
            self.processor.clone(),
        ]
    }
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.system, self.processor)
    }
}
