//! A board's clock, as its cycle counter shows it against the host's.
//!
//! A bitstream only states a rate. On a Zynq the processor makes the clock, and may make another.

use std::time::{Duration, Instant};

use crate::RunnerError;

/// How far the stated rate may lie outside what was measured. Oscillators are far better than this.
const TOLERANCE: f64 = 0.01;
/// Measuring ends when the bounds are this close, or else after [`LONGEST`].
const PRECISION: f64 = 0.01;
const LONGEST: Duration = Duration::from_secs(3);

/// The counter, which had this value at some moment between the two times.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub asked: Instant,
    pub cycles: u64,
    pub answered: Instant,
}

/// Bounds on the rate in hertz. A slow line or a busy host widens them, and never makes them wrong.
pub(super) struct Rate {
    /// The first few, of which one is likely to have been quick.
    early: Vec<Reading>,
    least: f64,
    most: f64,
}

impl Rate {
    pub fn new() -> Self {
        Self {
            early: Vec::new(),
            least: 0.0,
            most: f64::INFINITY,
        }
    }

    pub fn add(&mut self, reading: Reading) {
        for early in &self.early {
            let cycles = reading.cycles.saturating_sub(early.cycles) as f64;
            let longest = (reading.answered - early.asked).as_secs_f64();
            let shortest = (reading.asked - early.answered).as_secs_f64();
            // Each count is cut to a whole cycle.
            self.least = self.least.max((cycles - 1.0) / longest);
            self.most = self.most.min((cycles + 1.0) / shortest);
        }
        if self.early.len() < 8 {
            self.early.push(reading);
        }
    }

    pub fn is_known(&self) -> bool {
        let first = self.early.first().filter(|_| self.early.len() > 1);
        self.most <= self.least * (1.0 + PRECISION)
            || first.is_some_and(|first| first.asked.elapsed() > LONGEST)
    }

    /// Refuses a stated rate that would make every time wrong.
    pub fn check(&self, device: &str, stated_khz: u32) -> Result<(), RunnerError> {
        let stated = 1e3 * f64::from(stated_khz);
        if (self.least * (1.0 - TOLERANCE)..=self.most * (1.0 + TOLERANCE)).contains(&stated) {
            return Ok(());
        }
        let megahertz = self.least.midpoint(self.most) / 1e6;
        let decimals = (2.0 - (1.01 * megahertz).log10().floor()).clamp(0.0, 6.0) as usize;
        Err(RunnerError::new(
            format!(
                "{device} is taken to run at {} MHz, but by the host's clock it runs at \
                 {megahertz:.decimals$} MHz",
                stated / 1e6
            ),
            format!(
                "set the board's clock (on a Zynq, in the device tree), or give the runner \
                 `clock-mhz = {megahertz:.decimals$}`"
            ),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A board at 100 MHz behind a USB adapter that holds each reply for up to 16 ms.
    #[test]
    fn only_a_wrong_rate_is_refused_however_late_the_replies_are() {
        let (start, mut rate) = (Instant::now(), Rate::new());
        let at = |milliseconds| start + Duration::from_millis(milliseconds);
        for turn in 0..150 {
            rate.add(Reading {
                asked: at(20 * turn),
                cycles: (20 * turn + 1) * 100_000,
                answered: at(20 * turn + 9 + turn % 8),
            });
            assert!(rate.check("b", 100_000).is_ok());
        }
        assert!(rate.is_known() && rate.check("b", 103_000).is_err());
        let error = rate.check("b", 200_000).unwrap_err();
        assert!(error.fix.ends_with("`clock-mhz = 100`"), "{error}");
    }
}
