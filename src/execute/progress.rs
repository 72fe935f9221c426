//! Works out how far a wave has come and how long it will take, and tells the observer.
//!
//! Trials differ in cost a millionfold, and one spin update can cost a hundred times another. So
//! each class of jobs, a solver's label on one problem and size, is priced by its own finished
//! trials.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::event::{Event, Observer, Progress};

const PAUSE: Duration = Duration::from_millis(100);

/// The jobs of one class, in spin updates.
#[derive(Clone, Default)]
struct Class {
    planned: f64,
    done: f64,
    /// The part of `done` that was timed by a clock, and the seconds that it took.
    timed: f64,
    seconds: f64,
}

pub(crate) struct Meter<'a> {
    observer: &'a dyn Observer,
    progress: Progress,
    classes: Vec<Class>,
    started: Instant,
    notified: Instant,
}

/// Some trials of one class.
#[derive(Clone, Copy)]
pub(crate) struct Amount {
    pub class: usize,
    pub trials: u64,
    /// Spin updates in each trial; 0 if the solver does not count them.
    pub updates: f64,
}

impl Amount {
    fn work(self) -> f64 {
        self.trials as f64 * self.updates.max(1.0)
    }
}

impl<'a> Meter<'a> {
    pub fn start(
        observer: &'a dyn Observer,
        spec: &str,
        planned: impl IntoIterator<Item = Amount>,
    ) -> Self {
        let (mut classes, mut trials) = (Vec::new(), 0);
        for amount in planned {
            classes.resize(classes.len().max(amount.class + 1), Class::default());
            classes[amount.class].planned += amount.work();
            trials += amount.trials;
        }
        let progress = Progress {
            spec: spec.into(),
            trials,
            trials_done: 0,
            share_done: 0.0,
            time_left: None,
            standing: None,
        };
        observer.notify(&Event::WaveStarted(progress.clone()));
        Self {
            observer,
            progress,
            classes,
            started: Instant::now(),
            notified: Instant::now(),
        }
    }

    /// Notes trials that have ended, and the `seconds` that they took if a clock measured them.
    pub fn advance(&mut self, amount: Amount, seconds: Option<f64>) {
        // A wave that only visits a queue plans nothing, and may still collect trials.
        let Some(class) = self.classes.get_mut(amount.class) else {
            return;
        };
        self.progress.trials_done += amount.trials;
        class.done += amount.work();
        if let Some(seconds) = seconds {
            class.timed += amount.work();
            class.seconds += seconds;
        }
    }

    /// Tells the observer, unless it has just been told.
    pub fn tick(&mut self) {
        if self.notified.elapsed() >= PAUSE {
            self.notify();
        }
    }

    fn notify(&mut self) {
        let share = share_done(&self.classes);
        let left = self.started.elapsed().as_secs_f64() * (1.0 - share) / share;
        self.progress.share_done = share;
        self.progress.time_left = Duration::try_from_secs_f64(left).ok();
        self.observer
            .notify(&Event::Advanced(self.progress.clone()));
        self.notified = Instant::now();
    }

    /// Ends the wave, with an error if the observer has asked to stop.
    pub fn finish(mut self) -> Result<()> {
        self.notify();
        let observer = self.observer;
        drop(self);
        if observer.should_stop() {
            return Err(Error::interrupted());
        }
        Ok(())
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.observer.notify(&Event::WaveEnded);
    }
}

/// A class with no timed trial is priced at the mean of the others.
fn share_done(classes: &[Class]) -> f64 {
    let sum = |part: &dyn Fn(&Class) -> f64| classes.iter().map(part).sum::<f64>();
    let price = |seconds: f64, updates: f64| (seconds > 0.0).then(|| seconds / updates);
    let usual = price(sum(&|class| class.seconds), sum(&|class| class.timed)).unwrap_or(1.0);
    let own = |class: &Class| price(class.seconds, class.timed).unwrap_or(usual);
    let planned = sum(&|class| class.planned * own(class));
    if planned == 0.0 {
        return 0.0;
    }
    (sum(&|class| class.done * own(class)) / planned).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_is_priced_by_its_own_trials() {
        let amount = |class, trials| Amount {
            class,
            trials,
            updates: 1000.0,
        };
        let mut meter = Meter::start(&(), "spec", [amount(0, 100), amount(1, 100)]);
        meter.advance(amount(0, 100), Some(1.0));
        assert_eq!(share_done(&meter.classes), 0.5);
        // The second class turns out to cost 99 times as much.
        meter.advance(amount(1, 1), Some(0.99));
        assert!((share_done(&meter.classes) - 0.0199).abs() < 1e-12);
    }
}
