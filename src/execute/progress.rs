//! Shows how far a run has come: a bar on a terminal, and a log line now and then elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::logging;
use crate::terminal::{counted, duration, grouped, printable};

const BAR_STEPS: u64 = 1000;

pub(crate) struct Progress {
    name: String,
    bar: Option<ProgressBar>,
    trials: u64,
    trials_done: u64,
    /// Time is reckoned in spin updates, as trials differ in length a thousandfold.
    updates: f64,
    updates_done: f64,
    started: Instant,
    shown: Instant,
}

impl Progress {
    pub fn start(name: &str, trials: u64, updates: f64) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:20} {percent:>3}% {msg}")
            .expect("a valid template");
        let bar = logging::bar(
            ProgressBar::new(BAR_STEPS)
                .with_style(style)
                .with_prefix(printable(name)),
        );
        if bar.is_none() {
            tracing::info!("{name}: running {}", counted(trials, "trial"));
        }
        let now = Instant::now();
        Self {
            name: name.into(),
            bar,
            trials,
            trials_done: 0,
            updates,
            updates_done: 0.0,
            started: now,
            shown: now,
        }
    }

    /// Notes `trials` more, of `updates` spin updates each.
    pub fn advance(&mut self, trials: u64, updates: f64) {
        self.trials_done += trials;
        self.updates_done += trials as f64 * updates;
        let pause = match self.bar {
            Some(_) => Duration::from_millis(100),
            None => (self.started.elapsed() / 10)
                .clamp(Duration::from_secs(5), Duration::from_secs(300)),
        };
        if self.shown.elapsed() >= pause {
            self.shown = Instant::now();
            self.show();
        }
    }

    fn show(&self) {
        let share = if self.updates > 0.0 {
            self.updates_done / self.updates
        } else {
            self.trials_done as f64 / self.trials as f64
        };
        let mut message = format!(
            "{} of {}",
            grouped(self.trials_done),
            counted(self.trials, "trial")
        );
        if share > 0.0 {
            let left = self.started.elapsed().as_secs_f64() * (1.0 - share).max(0.0) / share;
            message += &format!(", {} left", duration(left));
        }
        match &self.bar {
            Some(bar) => {
                bar.set_position((share * BAR_STEPS as f64) as u64);
                bar.set_message(message);
            }
            None => tracing::info!("{}: {:.0}%, {message}", self.name, 100.0 * share),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
