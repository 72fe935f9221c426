//! The best answer within a time limit.
//!
//! The entrants take equal turns, in stages that grow. A turn's trials are as long as fit into it.
//! After the last few stages the worse half drops out, and the winner has most of the time.

use std::cmp::Ordering;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::{Map, Value};
use spinsweep_analysis::hits;
use spinsweep_ising::{Instance, Kinds, Solver, TimeSource};
use spinsweep_runners::{Event, InstanceSource, Job, Jobs, Runner, Trials};

use super::entrants::{Entrant, Turn};
use super::{SolveOptions, Solved, failure, joined, objective};
use crate::error::{Error, Result};
use crate::event::{self, Observer, Progress};
use crate::execute::dispatch::dispatch;

/// The share of the time at which each of the last stages ends, and how many entrants go on from it.
const CUTS: [(f64, usize); 3] = [(0.08, 5), (0.18, 2), (0.3, 1)];
/// Earlier stages are each a third as long as the next, so that an easy target is reached soon.
const GROWTH: f64 = 3.0;
const SHORTEST_TURN: f64 = 1e-3;
/// Entrants that have had no turn after this share of the time get none.
const SHARE_FOR_FIRST_TURNS: f64 = 0.08;
/// A trial gives nothing until it ends, so it is planned to take only this share of what is left,
/// and may run over the limit by a little.
const SAFE_SHARE: f64 = 0.76;
const OVERTIME: f64 = 0.02;
/// Bounds the trials of a fixed length in one turn, whose objectives are all kept.
const LONGEST_TURN_OF_MANY: f64 = 1.0;
const BETWEEN_NEWS: Duration = Duration::from_millis(100);

/// When to stop solving.
#[derive(Clone, Copy)]
pub struct TimeLimit {
    /// When the user asked, which is before the problem was loaded.
    pub started: Instant,
    /// From then.
    pub time: Duration,
    /// An objective that is good enough.
    pub target: Option<f64>,
    /// Whether the trials must stay as long as the named solver's settings say.
    pub keeps_length: bool,
}

#[derive(Serialize)]
pub(crate) struct Race {
    pub ending: Ending,
    /// The kinds that had a turn.
    pub solvers: Vec<&'static str>,
    /// Of all the turns.
    pub trials: u64,
    /// The seconds until the answer was in hand.
    pub found_after: f64,
    /// The settings that the race gave the winner. `None` if its trials do not repeat.
    pub choices: Option<Map<String, Value>>,
    /// The command that repeats the winning trial.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ending {
    Time,
    Target,
    /// Every state was tried.
    Proof,
    Interrupt,
}

/// The turn that first reached the lowest energy.
struct Leader {
    solver: Solver,
    choices: Map<String, Value>,
    trials: Trials,
    found_after: f64,
}

struct Referee<'a> {
    instance: &'a Arc<Instance>,
    runner: Arc<dyn Runner>,
    seed: u64,
    limit: TimeLimit,
    /// The highest energy that reaches the target.
    good_enough: f64,
    observer: &'a dyn Observer,
    last_news: Instant,
    /// No two trials share a number, so none is run twice.
    next_trial: u64,
    trials_done: u64,
    kinds: Vec<&'static str>,
    leader: Option<Leader>,
    ending: Option<Ending>,
}

/// Races the `solver` at several lengths, or without one all that suit the instance. Once there is
/// an answer, an interrupt only ends the race.
pub(crate) fn solve_for(
    instance: &Arc<Instance>,
    solver: Option<&Solver>,
    kinds: &Kinds,
    (options, limit): (SolveOptions, TimeLimit),
    observer: &dyn Observer,
) -> Result<Solved> {
    let entrants = match solver {
        Some(solver) => Entrant::named(solver, limit.keeps_length, &instance.outline())?,
        None => Entrant::suited(&instance.outline(), kinds)?,
    };
    let good_enough = |target: f64| instance.sense().apply(target) + instance.tolerance();
    let mut referee = Referee {
        instance,
        runner: options.runner()?,
        seed: options.seed,
        limit,
        good_enough: limit.target.map_or(f64::NEG_INFINITY, good_enough),
        observer,
        last_news: Instant::now(),
        next_trial: 0,
        trials_done: 0,
        kinds: Vec::new(),
        leader: None,
        ending: None,
    };
    observer.notify(&event::Event::WaveStarted(referee.progress()));
    let raced = referee.race(entrants);
    observer.notify(&event::Event::WaveEnded);
    raced?;
    referee.verdict()
}

impl Referee<'_> {
    fn elapsed(&self) -> f64 {
        self.limit.started.elapsed().as_secs_f64()
    }

    fn left(&self) -> f64 {
        self.limit.time.as_secs_f64() - self.elapsed()
    }

    fn race(&mut self, field: Vec<Entrant>) -> Result<()> {
        let mut field = self.first_turns(field)?;
        let (start, whole) = (self.elapsed(), self.left());
        let shortest = SHORTEST_TURN * field.len() as f64 / whole.max(SHORTEST_TURN);
        let early = std::iter::successors(Some(CUTS[0].0 / GROWTH), |share| Some(share / GROWTH));
        let early = Vec::from_iter(early.take_while(|&share| share > shortest));
        for (share, going_on) in early
            .into_iter()
            .rev()
            .map(|share| (share, usize::MAX))
            .chain(CUTS)
        {
            let turn = (start + share * whole - self.elapsed()) / field.len() as f64;
            for entrant in &mut field {
                self.offer_turn(entrant, turn)?;
            }
            field.sort_by(|a, b| {
                a.standing()
                    .partial_cmp(&b.standing())
                    .unwrap_or(Ordering::Equal)
            });
            field.retain(|entrant| !entrant.has_failed);
            field.truncate(going_on);
        }
        if let Some(winner) = field.first_mut() {
            while self.offer_turn(winner, f64::INFINITY)? {}
        }
        Ok(())
    }

    /// Times each entrant's shortest trials. Gives those that had a turn.
    fn first_turns(&mut self, field: Vec<Entrant>) -> Result<Vec<Entrant>> {
        let (mut timed, mut end) = (Vec::new(), f64::INFINITY);
        for mut entrant in field {
            if self.ending.is_some() || self.elapsed() > end {
                break;
            }
            self.take_turn(&mut entrant, 0.0)?;
            // The first turn also lays the problem out for all.
            end = end.min(self.elapsed() + SHARE_FOR_FIRST_TURNS * self.left());
            if !self.kinds.contains(&entrant.solver.kind()) {
                self.kinds.push(entrant.solver.kind());
            }
            timed.push(entrant);
        }
        Ok(timed)
    }

    /// Whether the entrant could make use of up to so many `seconds`.
    fn offer_turn(&mut self, entrant: &mut Entrant, seconds: f64) -> Result<bool> {
        let other_seconds = entrant.last_turn.map_or(0.0, |last| last.other_seconds);
        let seconds = seconds.min(SAFE_SHARE * self.left() - other_seconds);
        let fits = self.ending.is_none()
            && !entrant.has_failed
            && seconds >= SHORTEST_TURN / 2.0
            && entrant.fit_into(seconds);
        if fits {
            self.take_turn(entrant, seconds)?;
        }
        Ok(fits)
    }

    /// A piece for each thread; or, of trials with a fixed length, as many as fill the `seconds`.
    fn pieces(&mut self, entrant: &Entrant, seconds: f64) -> (u64, Jobs) {
        let fitting = entrant
            .last_turn
            .filter(|_| !entrant.is_lengthened)
            .map_or(1, |last| {
                (seconds.min(LONGEST_TURN_OF_MANY) / last.solving_seconds.max(1e-6)) as u64
            });
        let threads = if entrant.solver.is_exhaustive() {
            1
        } else {
            self.runner.slots() as u64
        };
        let (first, size) = (
            self.next_trial.next_multiple_of(entrant.trials),
            entrant.trials * fitting.max(1),
        );
        self.next_trial = first + threads * size;
        let piece = |thread: u64| Job {
            tag: 0,
            instance: InstanceSource::InMemory(Arc::clone(self.instance)),
            solver: entrant.solver.clone(),
            seed: self.seed,
            trials: first + thread * size..first + (thread + 1) * size,
        };
        (
            fitting.max(1),
            Box::new(Vec::from_iter((0..threads).map(piece)).into_iter()),
        )
    }

    fn take_turn(&mut self, entrant: &mut Entrant, seconds: f64) -> Result<()> {
        let ((repeats, pieces), runner) = (self.pieces(entrant, seconds), Arc::clone(&self.runner));
        let (started, mut parts, mut is_clocked) = (Instant::now(), Vec::new(), true);
        let ran = dispatch(&runner, pieces, &|| false, |event| {
            match event {
                Some(Event::Finished { outcome, .. }) => {
                    is_clocked &= outcome.clock.timing == TimeSource::Measured;
                    self.note(entrant, &outcome.trials);
                    parts.push(outcome.trials);
                }
                Some(Event::Failed { failure: own, .. }) => return Err(failure(&own)),
                None => {}
            }
            self.look_at_the_clock();
            // This leaves at once, without waiting for the other threads' trials.
            self.ending.map_or(Ok(()), |_| Err(Error::interrupted()))
        });
        let (wall, trials) = (started.elapsed().as_secs_f64(), joined(parts));
        if let Some(trials) = trials {
            let threads = trials.energies.len() as f64 / (repeats * entrant.trials) as f64;
            let solving = if is_clocked {
                (trials.seconds / threads).min(wall)
            } else {
                wall
            };
            let lowest = trials.best_energy();
            entrant.lowest = entrant.lowest.min(lowest);
            entrant.last_turn = Some(Turn {
                lowest,
                hits: hits(&trials.energies, lowest + self.instance.tolerance()),
                solving_seconds: solving / repeats as f64,
                other_seconds: wall - solving,
            });
            // Its other trials belong with the one that leads.
            let is_own = |leader: &&mut Leader| leader.trials.first_trial >= trials.first_trial;
            if let Some(leader) = self.leader.as_mut().filter(is_own) {
                leader.trials = trials;
            }
        }
        match ran {
            Err(error) if self.ending.is_none() && self.leader.is_none() => return Err(error),
            // One that runs out of memory, say, must not cost the answer that is in hand.
            Err(error) if self.ending.is_none() => {
                tracing::warn!("{} leaves the race: {error}", entrant.solver.kind());
                entrant.has_failed = true;
            }
            _ => {}
        }
        Ok(())
    }

    fn note(&mut self, entrant: &Entrant, trials: &Trials) {
        self.trials_done += trials.energies.len() as u64;
        let (lowest, tolerance) = (trials.best_energy(), self.instance.tolerance());
        if (self.leader.as_ref())
            .is_none_or(|leader| lowest < leader.trials.best_energy() - tolerance)
        {
            let mut choices = entrant.choices.clone();
            choices.extend(
                entrant
                    .is_lengthened
                    .then(|| ("sweeps".into(), entrant.solver.sweeps().into())),
            );
            self.leader = Some(Leader {
                solver: entrant.solver.clone(),
                choices,
                trials: trials.clone(),
                found_after: self.elapsed(),
            });
        }
        if entrant.solver.is_exhaustive() {
            self.ending = Some(Ending::Proof);
        } else if lowest <= self.good_enough {
            self.ending = Some(Ending::Target);
        }
    }

    fn look_at_the_clock(&mut self) {
        if self.observer.should_stop() {
            self.ending.get_or_insert(Ending::Interrupt);
        }
        // Late is better than no answer at all.
        if self.left() < -OVERTIME * self.limit.time.as_secs_f64() && self.leader.is_some() {
            self.ending.get_or_insert(Ending::Time);
        }
        if self.last_news.elapsed() >= BETWEEN_NEWS {
            self.observer
                .notify(&event::Event::Advanced(self.progress()));
            self.last_news = Instant::now();
        }
    }

    fn progress(&self) -> Progress {
        let best = self.leader.as_ref().and_then(|leader| {
            let objective = objective(self.instance, leader.trials.best_energy())?;
            Some(format!("best {objective}, by {}", leader.solver.kind()))
        });
        Progress {
            spec: "solve".into(),
            trials: self.trials_done,
            trials_done: self.trials_done,
            share_done: (self.elapsed() / self.limit.time.as_secs_f64()).min(1.0),
            time_left: Duration::try_from_secs_f64(self.left()).ok(),
            standing: Some(best.unwrap_or_else(|| "no answer yet".into())),
        }
    }

    fn verdict(self) -> Result<Solved> {
        let seconds = self.elapsed();
        if self.left() < -0.1 * self.limit.time.as_secs_f64() - 0.05 {
            tracing::warn!(
                "this took {seconds:.2} s, since loading the problem and one trial did not fit into the time"
            );
        }
        let Leader {
            solver,
            choices,
            trials,
            found_after,
        } = self
            .leader
            .ok_or_else(|| Error::interrupted_with("no trial had ended yet"))?;
        Ok(Solved {
            race: Some(Race {
                ending: self.ending.unwrap_or(Ending::Time),
                solvers: self.kinds,
                trials: self.trials_done,
                found_after,
                choices: solver.is_repeatable().then_some(choices),
                repeat: None,
            }),
            ..Solved::new(self.instance, &solver, trials, seconds)?
        })
    }
}
