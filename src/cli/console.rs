//! The command's observer. It shows a bar on a terminal, and a log line now and then elsewhere,
//! and it passes Ctrl-C on to the run.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::logging;
use super::signals::Interrupts;
use crate::event::{Event, Observer, Progress};
use crate::words::{counted, duration, for_terminal, grouped};

const BAR_STEPS: u64 = 1000;

pub(super) struct Console {
    interrupts: Interrupts,
    display: RefCell<Option<Display>>,
}

enum Display {
    Bar(ProgressBar),
    Lines { started: Instant, shown: Instant },
}

impl Console {
    pub fn new() -> Self {
        Self {
            interrupts: Interrupts::catch(),
            display: RefCell::default(),
        }
    }
}

impl Observer for Console {
    fn notify(&self, event: &Event) {
        let mut display = self.display.borrow_mut();
        match event {
            Event::WaveStarted(progress) => {
                self.interrupts.defer(true);
                *display = (progress.trials > 0 || progress.standing.is_some())
                    .then(|| Display::start(progress));
            }
            Event::Advanced(progress) => display.iter_mut().for_each(|open| open.show(progress)),
            Event::WaveEnded => {
                self.interrupts.defer(false);
                if let Some(Display::Bar(bar)) = display.take() {
                    bar.finish_and_clear();
                }
            }
            // The library logs the first few, with what their programs wrote.
            Event::JobFailed { .. } => {}
        }
    }

    fn should_stop(&self) -> bool {
        self.interrupts.has_come()
    }
}

impl Display {
    fn start(progress: &Progress) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:20} {percent:>3}% {msg}")
            .expect("a valid template");
        let bar = ProgressBar::new(BAR_STEPS)
            .with_style(style)
            .with_prefix(for_terminal(&progress.spec));
        logging::bar(bar).map(Self::Bar).unwrap_or_else(|| {
            if progress.standing.is_none() {
                let trials = counted(progress.trials, "trial");
                tracing::info!("{}: running {trials}", progress.spec);
            }
            Self::Lines {
                started: Instant::now(),
                shown: Instant::now(),
            }
        })
    }

    fn show(&mut self, progress: &Progress) {
        let (done, all) = (
            grouped(progress.trials_done),
            counted(progress.trials, "trial"),
        );
        let mut message = progress
            .standing
            .clone()
            .unwrap_or_else(|| format!("{done} of {all}"));
        if let Some(left) = progress.time_left {
            message += &format!(", {} left", duration(left.as_secs_f64()));
        }
        match self {
            Self::Bar(bar) => {
                bar.set_position((progress.share_done * BAR_STEPS as f64) as u64);
                bar.set_message(message);
            }
            Self::Lines { started, shown } => {
                let (shortest, longest) = (Duration::from_secs(5), Duration::from_secs(300));
                if shown.elapsed() >= (started.elapsed() / 10).clamp(shortest, longest) {
                    *shown = Instant::now();
                    let percent = 100.0 * progress.share_done;
                    tracing::info!("{}: {percent:.0}%, {message}", progress.spec);
                }
            }
        }
    }
}
