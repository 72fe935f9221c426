//! The running copies of a program, one for each thread that has needed one. They are kept from
//! call to call, since starting one can cost more than many trials.

use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use spinsweep_ising::{Sampler, Samples, SolveError, Told, TrialSeed};

use super::files::ProgramFiles;
use super::kept;
use super::process::Launch;
use super::protocol::{Call, Conversation, Problem};
use crate::lock;

pub(super) struct Programs {
    launch: Launch,
    problem: Problem,
    /// Our adapters do, and are then kept from job to job.
    takes_new_problems: bool,
    /// The program's files, if the job's identity is theirs.
    unchanging: Option<ProgramFiles>,
    idle: Mutex<Vec<Conversation>>,
    /// The last batch that was not wanted to its end, by its first trial.
    unfinished: Mutex<Option<(u64, Call)>>,
    /// Kept, so that the rest of a job does not wait out the same hang again.
    failure: OnceLock<SolveError>,
}

impl Programs {
    pub fn new(
        launch: Launch,
        problem: Problem,
        takes_new_problems: bool,
        unchanging: Option<ProgramFiles>,
    ) -> Self {
        Self {
            launch,
            problem,
            takes_new_problems,
            unchanging,
            idle: Mutex::default(),
            unfinished: Mutex::default(),
            failure: OnceLock::new(),
        }
    }

    fn start(&self) -> Result<Conversation, SolveError> {
        let mut files = self.unchanging.iter();
        files.try_for_each(ProgramFiles::check_unchanged)?;
        Conversation::open(&self.launch, &self.problem)
    }

    fn converse(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let waiting = if self.takes_new_problems {
            (kept::take(&self.launch).filter(|running| running.has_room_for(&self.problem)))
                .map(|running| running.about(&self.problem))
        } else {
            lock(&self.idle).pop().map(Ok)
        };
        let mut conversation = waiting.unwrap_or_else(|| self.start())?;
        let (mut samples, mut told) = (
            Samples {
                cpu_time: Some(Duration::ZERO),
                ..Samples::default()
            },
            Told::default(),
        );
        let batch = self.problem.terms.batch.unwrap_or(1);
        for seeds in
            seeds.chunk_by(|a, b| a.trial() / batch == b.trial() / batch && a.trial() < b.trial())
        {
            let (first, call) = self.call_for(seeds, &mut conversation)?;
            let cpu_share = call
                .cpu_time
                .map(|time| time.mul_f64(seeds.len() as f64 / call.trials.len() as f64));
            samples.cpu_time = samples
                .cpu_time
                .zip(cpu_share)
                .map(|(sum, share)| sum + share);
            for seed in seeds {
                let (state, course) = call.trials[(seed.trial() - first) as usize].clone();
                samples.states.push(state);
                told.trials.push(course);
            }
            told.load_time += call.load_time;
            (told.is_reported, told.loaded) = (call.is_reported, call.loaded);
        }
        if self.takes_new_problems {
            kept::keep(&self.launch, conversation);
        } else {
            lock(&self.idle).push(conversation);
        }
        samples.time = Some(Duration::from_secs_f64(
            told.trials.iter().map(|trial| trial.seconds).sum(),
        ));
        samples.told = Some(told);
        Ok(samples)
    }

    /// The call that has the trials of these `seeds`, which are of one batch, and its first trial.
    ///
    /// A trial's result depends on the others in its batch. So a batch is always the same trials,
    /// with the seed of the first, however few of them are wanted.
    fn call_for(
        &self,
        seeds: &[TrialSeed],
        conversation: &mut Conversation,
    ) -> Result<(u64, Call), SolveError> {
        let (wanted, terms) = (
            seeds[0].trial()..seeds[seeds.len() - 1].trial() + 1,
            &self.problem.terms,
        );
        let run = match terms.batch {
            Some(batch) if terms.repeatable != Some(false) => {
                wanted.start / batch * batch..(wanted.start / batch + 1) * batch
            }
            _ => wanted.clone(),
        };
        let known = lock(&self.unfinished).take_if(|(first, _)| *first == run.start);
        let call = match known {
            Some((_, call)) => call,
            None => conversation.call(
                &self.problem,
                &seeds[0].of_trial(run.start),
                run.end - run.start,
            )?,
        };
        if wanted.end < run.end {
            *lock(&self.unfinished) = Some((run.start, call.clone()));
        }
        Ok((run.start, call))
    }
}

impl Sampler for Programs {
    fn batch_width(&self) -> usize {
        self.problem.terms.batch.unwrap_or(1) as usize
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        match self.failure.get() {
            Some(failure) => Err(failure.clone()),
            None => self
                .converse(seeds)
                .map_err(|error| self.failure.get_or_init(|| error).clone()),
        }
    }
}
