//! Decides which host runs which job. Hosts take jobs as they have room, and every trial is
//! reported once.
//!
//! A job may have two attempts at a time, on two hosts. Both start at its first missing trial, so
//! the first to report continues the job exactly, and the other is withdrawn.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::iter::Peekable;
use std::time::{Duration, Instant};

use super::hosts::{Hosts, News, Session};
use crate::remote::Lost;
use crate::remote::protocol::Request;
use crate::{Emit, Event, Failure, Job, Jobs, Outcome, RunnerError};

/// A job with no news for this long is also given to a host that has nothing to do.
const STALLED: Duration = Duration::from_secs(2);
const MOST_FAILURES: usize = 4;
/// A job that was running in this many crashes of a worker is run alone. It fails if that worker
/// crashes too.
const CRASHES_TO_SUSPECT: u32 = 2;
/// While this many jobs wait to be tried again, no new one is taken.
const MOST_WAITING: usize = 1000;

struct Piece {
    /// Its trials are those not yet reported.
    job: Job,
    /// The tag and the host of each attempt.
    attempts: Vec<(usize, usize)>,
    last_news: Instant,
    failed_on: Vec<usize>,
    crashes: u32,
}

pub(super) struct Dispatcher<'a> {
    hosts: &'a mut Hosts,
    fresh: Peekable<Jobs>,
    emit: Emit<'a>,
    waiting: VecDeque<Piece>,
    /// By the tag of the attempt that took each out of the queue.
    running: BTreeMap<usize, Piece>,
    /// The key in `running` for each attempt that is still wanted.
    keys: HashMap<usize, usize>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(hosts: &'a mut Hosts, jobs: Jobs, emit: Emit<'a>) -> Self {
        Self {
            hosts,
            fresh: jobs.peekable(),
            emit,
            waiting: VecDeque::new(),
            running: BTreeMap::new(),
            keys: HashMap::new(),
        }
    }

    /// Gives hosts what they have room for, and says whether any work is left.
    pub fn deal(&mut self) -> bool {
        // Every host's idle threads get a job before any host gets spare ones to start later.
        for is_reserve in [false, true] {
            for host in 0..self.hosts.all.len() {
                while let Some(session) = &mut self.hosts.all[host].session {
                    let room = if is_reserve {
                        session.room_for_attempts()
                    } else {
                        session.threads
                    };
                    if session.alone.is_some()
                        || session.held.len() >= room
                        || !(self.give(host) || !is_reserve && self.relieve(host))
                    {
                        break;
                    }
                }
            }
        }
        !self.running.is_empty() || !self.waiting.is_empty() || self.fresh.peek().is_some()
    }

    fn has_untried_host(&self, piece: &Piece) -> bool {
        self.hosts
            .up()
            .any(|(host, _)| !piece.failed_on.contains(&host))
    }

    /// Starts a job that no host has.
    fn give(&mut self, host: usize) -> bool {
        let suits =
            |piece: &Piece| !piece.failed_on.contains(&host) || !self.has_untried_host(piece);
        let is_busy = self.hosts.all[host]
            .session
            .as_ref()
            .is_some_and(|session| !session.held.is_empty());
        let piece = match self.waiting.iter().position(suits) {
            Some(position) if is_busy && self.waiting[position].crashes >= CRASHES_TO_SUSPECT => {
                None
            }
            Some(position) => self.waiting.remove(position),
            None if self.waiting.len() >= MOST_WAITING => None,
            None => self.fresh.next().map(|job| Piece {
                job,
                attempts: Vec::new(),
                last_news: Instant::now(),
                failed_on: Vec::new(),
                crashes: 0,
            }),
        };
        piece.map(|piece| self.attempt(host, piece)).is_some()
    }

    /// Takes on another host's job: one that waits there, or else one that has stalled.
    fn relieve(&mut self, host: usize) -> bool {
        let is_free = |piece: &Piece| {
            matches!(piece.attempts[..], [(_, other)] if other != host)
                && piece.crashes == 0
                && !piece.failed_on.contains(&host)
        };
        let mut reserves = self
            .hosts
            .up()
            .flat_map(|(_, session)| session.held.iter().skip(session.threads));
        let reserve = reserves.find_map(|tag| {
            self.keys
                .get(tag)
                .copied()
                .filter(|key| is_free(&self.running[key]))
        });
        drop(reserves);
        let stalled = || {
            self.running
                .iter()
                .find(|(_, piece)| is_free(piece) && piece.last_news.elapsed() > STALLED)
                .map(|(&key, _)| key)
        };
        let Some(mut piece) = reserve
            .or_else(stalled)
            .and_then(|key| self.running.remove(&key))
        else {
            return false;
        };
        if reserve.is_some() {
            self.withdraw(&mut piece, None);
        }
        self.attempt(host, piece);
        true
    }

    fn attempt(&mut self, host: usize, mut piece: Piece) {
        let tag = self.hosts.new_tag();
        let Some(session) = &mut self.hosts.all[host].session else {
            unreachable!("jobs are dealt to connected hosts");
        };
        let (mut job, files) = match self.hosts.files.for_worker(&piece.job, &mut session.files) {
            Ok(sendable) => sendable,
            Err(message) => {
                return self.give_up(piece, crate::host::name(), message, String::new());
            }
        };
        job.tag = tag;
        for (path, bytes) in files {
            session.outbox.put(path, bytes);
        }
        session.outbox.send(&Request::Run(job));
        session.held.insert(tag);
        session.alone = (piece.crashes >= CRASHES_TO_SUSPECT).then_some(tag);
        piece.attempts.push((tag, host));
        piece.last_news = Instant::now();
        self.put_back(piece);
    }

    /// Files a piece under its attempts, or queues it if it has none.
    fn put_back(&mut self, piece: Piece) {
        match piece.attempts.first() {
            Some(&(key, _)) => {
                self.keys
                    .extend(piece.attempts.iter().map(|&(tag, _)| (tag, key)));
                self.running.insert(key, piece);
            }
            None => self.waiting.push_back(piece),
        }
    }

    /// Takes out the piece that attempt `tag` is for, and that attempt out of the piece.
    fn take(&mut self, tag: usize) -> Option<Piece> {
        let mut piece = self.running.remove(&self.keys.remove(&tag)?)?;
        piece.attempts.retain(|&(own, _)| own != tag);
        Some(piece)
    }

    /// Ends the piece's attempts, and leaves it with `kept` alone.
    fn withdraw(&mut self, piece: &mut Piece, kept: Option<(usize, usize)>) {
        for (tag, host) in std::mem::replace(&mut piece.attempts, Vec::from_iter(kept)) {
            self.keys.remove(&tag);
            self.tell_to_stop(tag, host);
        }
    }

    fn tell_to_stop(&self, tag: usize, host: usize) {
        if let Some(session) = &self.hosts.all[host].session {
            session.outbox.send(&Request::Withdraw(tag));
        }
    }

    pub fn listen(&mut self, patience: Duration) -> Result<(), RunnerError> {
        for (host, news) in self.hosts.hear(patience) {
            match news {
                // The whole run fails, so its jobs are not also reported as failed.
                News::Ended(_) if self.hosts.is_broken() => {}
                News::Event(job, Event::Finished { tag, outcome }) => {
                    self.finished(host, tag, &job, outcome)
                }
                News::Event(_, Event::Failed { tag, failure }) => {
                    self.failed(host, tag, failure.message, failure.stderr)
                }
                News::Ended(tag) => {
                    let message = "the worker left trials out".into();
                    self.failed(host, tag, message, String::new())
                }
                News::Lost(lost, session) => self.lost(host, &lost, &session),
            }
        }
        self.hosts.require_some_host()
    }

    fn finished(&mut self, host: usize, tag: usize, id: &str, mut outcome: Outcome) {
        let Some(Piece { job, .. }) = self.keys.get(&tag).and_then(|key| self.running.get(key))
        else {
            return;
        };
        let verdict = if id == job.id() && outcome.trials.first_trial == job.trials.start {
            self.hosts.vet.check(job, &outcome)
        } else {
            Err("its result was refused: it is of another job, or of other trials".into())
        };
        if let Err(message) = verdict {
            tracing::warn!("{}: {message}", self.hosts.all[host].name);
            self.tell_to_stop(tag, host);
            return self.failed(host, tag, message, String::new());
        }
        let Some(mut piece) = self.take(tag) else {
            return;
        };
        self.withdraw(&mut piece, Some((tag, host)));
        (piece.job.trials.start, piece.last_news, piece.crashes) =
            (outcome.trials.numbers().end, Instant::now(), 0);
        outcome.host.clone_from(&self.hosts.all[host].name);
        (self.emit)(Event::Finished {
            tag: piece.job.tag,
            outcome,
        });
        if !piece.job.trials.is_empty() {
            self.put_back(piece);
        }
    }

    fn failed(&mut self, host: usize, tag: usize, message: String, stderr: String) {
        let Some(mut piece) = self.take(tag) else {
            return;
        };
        piece.failed_on.push(host);
        let failures = piece.failed_on.len();
        let has_hope = failures < 2 || failures < MOST_FAILURES && self.has_untried_host(&piece);
        if has_hope || !piece.attempts.is_empty() {
            self.put_back(piece);
        } else {
            self.give_up(piece, self.hosts.all[host].name.clone(), message, stderr);
        }
    }

    fn lost(&mut self, host: usize, lost: &Lost, session: &Session) {
        for (position, &tag) in session.held.iter().enumerate() {
            let Some(mut piece) = self.take(tag) else {
                continue;
            };
            if lost.crashed && position < session.threads {
                piece.crashes += 1;
                piece.failed_on.push(host);
            }
            if lost.crashed && session.alone == Some(tag) {
                let message = format!(
                    "{}, even with this job alone; it may need more memory",
                    lost.cause
                );
                let host = self.hosts.all[host].name.clone();
                self.give_up(piece, host, message, lost.stderr.clone());
            } else {
                self.put_back(piece);
            }
        }
    }

    fn give_up(&mut self, mut piece: Piece, host: String, message: String, stderr: String) {
        self.withdraw(&mut piece, None);
        let Job { tag, trials, .. } = piece.job;
        (self.emit)(Event::Failed {
            tag,
            failure: Failure {
                trials,
                message,
                stderr,
                host,
            },
        });
    }
}

impl Drop for Dispatcher<'_> {
    fn drop(&mut self) {
        for mut piece in std::mem::take(&mut self.running).into_values() {
            self.withdraw(&mut piece, None);
        }
    }
}
