//! The keys of a runner of kind `fpga`.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use spinsweep_hw_models::{Core, Design, ORDER_GROUP};
use spinsweep_ising::SettingError;

use super::access::{Access, check_host};
use super::check_seconds;

/// An FPGA core, on a board or simulated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub struct FpgaConfig {
    /// Simulated or modelled cores, or trials of other solvers, to run at once; one for each
    /// processor core if left out.
    pub(crate) threads: Option<NonZeroUsize>,
    /// `sim`, `model`, or the path of a serial port or a UIO device.
    #[serde(default)]
    pub(crate) device: String,
    /// The couplings that a simulated or modelled core reads in a clock.
    pub(crate) lanes: Option<usize>,
    /// The trials that a simulated or modelled core runs at once.
    pub(crate) trials: Option<usize>,
    /// The core's clock, in place of the one that it was built for.
    pub(crate) clock_mhz: Option<f64>,
    /// The serial port's speed.
    pub(crate) baud: Option<NonZeroU32>,
    /// The machine that has the device, as `ssh` accepts it; left out for this one.
    pub(crate) host: Option<String>,
    /// Its `timeout` is for a reply on the serial port.
    #[serde(flatten)]
    pub(crate) access: Access,
}

impl FpgaConfig {
    pub(super) fn validate(&self) -> Result<(), SettingError> {
        let refuse = |key, problem: &str, fix: &str| Err(SettingError::new(key, problem, fix));
        let access = &self.access;
        check_seconds("timeout", access.timeout, 0.01)?;
        access.check_folder()?;
        self.host
            .iter()
            .try_for_each(|host| check_host("host", host))?;
        for (key, is_given) in [
            ("ssh-config", access.ssh_config.is_some()),
            ("folder", access.folder.is_some()),
            ("worker", access.worker.is_some()),
        ] {
            if is_given && self.host.is_none() {
                let fix = "add `host`, or remove it";
                return refuse(key, "this is only for a device on another machine", fix);
            }
        }
        if self.device.is_empty() {
            let fix = "add `device = \"sim\"`, or \"model\", a serial port or a UIO device";
            return refuse("device", "no device is named", fix);
        }
        let device = DeviceKind::of(&self.device);
        for (key, given) in [("lanes", self.lanes), ("trials", self.trials)] {
            if given.is_some() && device.is_board() {
                return refuse(
                    key,
                    &format!("a board has the {key} that it was built with"),
                    "remove it",
                );
            }
        }
        if self
            .trials
            .is_some_and(|trials| !Design::allows_trials(Core::Emvl, trials))
        {
            let fix = format!("give an even number from 2 to {ORDER_GROUP}");
            return refuse("trials", "not both cores can have so many", &fix);
        }
        if self.lanes.is_some_and(|lanes| !Design::allows_lanes(lanes)) {
            return refuse(
                "lanes",
                "no core has so many",
                "give a power of two from 2 to 256",
            );
        }
        if self
            .clock_mhz
            .is_some_and(|megahertz| !(0.001..=10_000.0).contains(&megahertz))
        {
            return refuse(
                "clock-mhz",
                "this is out of range",
                "give megahertz, such as 200",
            );
        }
        for (key, is_given) in [
            ("baud", self.baud.is_some()),
            ("timeout", access.timeout.is_some()),
        ] {
            if is_given && !matches!(device, DeviceKind::Serial(_)) {
                return refuse(key, "this is only for a serial port", "remove it");
            }
        }
        Ok(())
    }

    /// A model runs trials one by one. A core's batches are whole within a group of trials.
    pub(crate) fn whole_batch(&self) -> u64 {
        match DeviceKind::of(&self.device) {
            DeviceKind::Model => 1,
            _ => 2 * ORDER_GROUP as u64,
        }
    }

    /// How long a board may be silent.
    pub(crate) fn patience(&self) -> Duration {
        Duration::from_secs_f64(self.access.timeout.unwrap_or(2.0))
    }
}

/// What the key `device` names.
#[derive(PartialEq)]
pub(crate) enum DeviceKind {
    Model,
    Simulation,
    Serial(PathBuf),
    Uio(PathBuf),
}

impl DeviceKind {
    pub fn of(device: &str) -> Self {
        // A link, such as one that udev made, is known by where it leads.
        let target = Path::new(device)
            .canonicalize()
            .unwrap_or_else(|_| device.into());
        let is_uio = target
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"uio"));
        match device.to_lowercase().as_str() {
            "model" => Self::Model,
            "sim" => Self::Simulation,
            _ if is_uio => Self::Uio(device.into()),
            _ => Self::Serial(device.into()),
        }
    }

    pub fn is_board(&self) -> bool {
        matches!(self, Self::Serial(_) | Self::Uio(_))
    }
}
