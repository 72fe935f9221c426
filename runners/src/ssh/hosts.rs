//! The hosts of a runner. Each has a thread that keeps it connected, and all report to one queue.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::fpga::Board;
use crate::process::wait_until;
use crate::remote::protocol::{Greeting, Reply};
use crate::remote::{Files, Link, Lost, Outbox, Site, Vet};
use crate::{Cancel, Event, RunnerError};

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// With every host lost, the run waits this many times the runner's `timeout` for one to return.
const PATIENCES_WITH_NO_HOST: u32 = 10;

#[expect(clippy::large_enum_variant, reason = "nearly all are finished trials")]
enum Report {
    Up(Outbox, Greeting),
    Reply(Reply),
    Lost(Lost),
    Refused(RunnerError),
}

/// What has happened to attempts, which are known by their tags.
pub(super) enum News {
    /// With the identity that the worker computed for the job.
    Event(String, Event),
    Ended(usize),
    Lost(Lost, Session),
}

pub(super) struct Host {
    pub name: String,
    pub session: Option<Session>,
    trouble: Option<RunnerError>,
}

/// A connection to one worker process, until that process ends.
pub(super) struct Session {
    pub outbox: Outbox,
    pub threads: usize,
    pub files: HashSet<String>,
    board: Option<Board>,
    /// Attempts that have not ended. Tags rise, so the first `threads` of them are running.
    pub held: BTreeSet<usize>,
    /// An attempt that must have the worker to itself.
    pub alone: Option<usize>,
    lately_ended: VecDeque<Instant>,
}

impl Session {
    /// How many attempts to keep there: one running and one waiting for each thread, and as many
    /// more as it finishes in a slow round trip.
    pub fn room_for_attempts(&mut self) -> usize {
        const ROUND_TRIP: Duration = Duration::from_millis(200);
        while self
            .lately_ended
            .pop_front_if(|time| time.elapsed() > ROUND_TRIP)
            .is_some()
        {}
        2 * self.threads + self.lately_ended.len().min(256 * self.threads)
    }
}

pub(super) struct Hosts {
    pub all: Vec<Host>,
    pub files: Files,
    pub vet: Vet,
    next_tag: usize,
    reports: Receiver<(usize, Report)>,
    keepers: Vec<JoinHandle<()>>,
    stop: Cancel,
    patience: Duration,
    last_up: Option<Instant>,
    /// A device's, which ends the run as it does on this machine.
    breakdown: Option<RunnerError>,
}

impl Hosts {
    pub fn connect(sites: &[Site], threads: usize) -> Self {
        let ((sender, reports), stop) = (channel(), Cancel::default());
        let keep = |(index, site): (usize, &Site)| {
            let (site, sender, stop) = (site.clone(), sender.clone(), stop.clone());
            std::thread::spawn(move || keep_connected(&site, threads, index, &sender, &stop))
        };
        Self {
            all: sites
                .iter()
                .map(|site| Host {
                    name: site.name().into(),
                    session: None,
                    trouble: None,
                })
                .collect(),
            files: Files::default(),
            vet: Vet::default(),
            next_tag: 0,
            reports,
            keepers: sites.iter().enumerate().map(keep).collect(),
            stop,
            patience: sites.first().map_or(Duration::ZERO, |site| site.patience),
            last_up: None,
            breakdown: None,
        }
    }

    pub fn new_tag(&mut self) -> usize {
        self.next_tag += 1;
        self.next_tag
    }

    pub fn up(&self) -> impl Iterator<Item = (usize, &Session)> {
        self.all
            .iter()
            .enumerate()
            .filter_map(|(index, host)| Some((index, host.session.as_ref()?)))
    }

    fn wait_for_first_answer(&mut self) {
        while self.up().next().is_none() && self.all.iter().any(|host| host.trouble.is_none()) {
            self.hear(Duration::from_millis(50));
        }
    }

    /// What the board of the first host to answer holds, if it drives one.
    pub fn board(&mut self) -> Result<Option<Board>, RunnerError> {
        self.wait_for_first_answer();
        self.require_some_host()?;
        Ok(self.up().find_map(|(_, session)| session.board.clone()))
    }

    /// Estimates the threads of all hosts. It waits for the first answer only, and assumes that the
    /// hosts still to answer have as many threads as the mean of the others.
    pub fn count_threads(&mut self) -> usize {
        self.wait_for_first_answer();
        let known: Vec<_> = self.up().map(|(_, session)| session.threads).collect();
        let hopeful = self
            .all
            .iter()
            .filter(|host| host.trouble.is_none())
            .count();
        (known.iter().sum::<usize>() * hopeful / known.len().max(1)).max(1)
    }

    /// The news that has come, by host, after waiting up to `patience` for the first report.
    pub fn hear(&mut self, patience: Duration) -> Vec<(usize, News)> {
        let first = self.reports.recv_timeout(patience).ok();
        let reports: Vec<_> = first
            .into_iter()
            .chain(self.reports.try_iter().take(256))
            .collect();
        let news = reports
            .into_iter()
            .filter_map(|(host, report)| Some((host, self.note(host, report)?)))
            .collect();
        if self.up().next().is_some() {
            self.last_up = Some(Instant::now());
        }
        news
    }

    fn note(&mut self, index: usize, report: Report) -> Option<News> {
        let host = &mut self.all[index];
        match report {
            Report::Up(outbox, greeting) => {
                if host.trouble.take().is_some() {
                    tracing::info!("{} is back", host.name);
                }
                self.last_up = Some(Instant::now());
                host.session = Some(Session {
                    outbox,
                    threads: greeting.threads,
                    files: greeting.files.into_iter().collect(),
                    board: greeting.board,
                    held: BTreeSet::new(),
                    alone: None,
                    lately_ended: VecDeque::new(),
                });
            }
            Report::Refused(error) => {
                let is_new = host.trouble.replace(error.clone()).is_none();
                if is_new && self.all.len() > 1 {
                    tracing::warn!("{error}. It will be tried again");
                }
            }
            Report::Lost(lost) => {
                let problem = format!("lost {}: {}", host.name, lost.describe());
                tracing::warn!(
                    "{problem}. Its work goes back in the queue, and it will be tried again"
                );
                host.trouble = Some(RunnerError::new(
                    problem,
                    "`spinsweep check` tests the runner",
                ));
                return Some(News::Lost(lost, host.session.take()?));
            }
            Report::Reply(Reply::Event { job, event }) => return Some(News::Event(job, event)),
            Report::Reply(Reply::Ended(tag)) => {
                let session = host.session.as_mut()?;
                session.held.remove(&tag);
                session.alone.take_if(|alone| *alone == tag);
                session.lately_ended.push_back(Instant::now());
                return Some(News::Ended(tag));
            }
            Report::Reply(Reply::Broken(error)) => self.breakdown = Some(error.on(&host.name)),
            Report::Reply(Reply::Lacks(file)) => drop(host.session.as_mut()?.files.remove(&file)),
            Report::Reply(Reply::Done(Err(problem))) => tracing::warn!("{}: {problem}", host.name),
            Report::Reply(_) => {}
        }
        None
    }

    pub fn is_broken(&self) -> bool {
        self.breakdown.is_some()
    }

    /// An error once no host works and there is no reason to wait for one.
    pub fn require_some_host(&self) -> Result<(), RunnerError> {
        self.breakdown.clone().map_or(Ok(()), Err)?;
        let troubles: Option<Vec<_>> = self.all.iter().map(|host| host.trouble.as_ref()).collect();
        let has_waited = self
            .last_up
            .is_none_or(|time| time.elapsed() > PATIENCES_WITH_NO_HOST * self.patience);
        match troubles.filter(|_| has_waited).as_deref() {
            Some([only]) => Err((*only).clone()),
            Some([first, ..]) => Err(RunnerError::new(
                format!("no host works; {}", first.problem),
                &first.fix,
            )),
            _ => Ok(()),
        }
    }
}

impl Drop for Hosts {
    fn drop(&mut self) {
        self.stop.set();
        self.up().for_each(|(_, session)| session.outbox.close());
        // Long enough to see healthy connections end. The others end with this process's pipes.
        wait_until(Duration::from_millis(300), || {
            self.keepers.iter().all(JoinHandle::is_finished)
        });
    }
}

fn keep_connected(
    site: &Site,
    threads: usize,
    index: usize,
    reports: &Sender<(usize, Report)>,
    stop: &Cancel,
) {
    let report = |report| reports.send((index, report)).is_ok() && !stop.is_set();
    let mut pause = FIRST_PAUSE;
    while !stop.is_set() {
        match Link::open(site, threads) {
            Ok((link, greeting)) => {
                let mut goes_on = report(Report::Up(link.outbox.clone(), greeting));
                while goes_on {
                    goes_on = match link.receive() {
                        Ok(reply) => report(Report::Reply(reply)),
                        Err(lost) => {
                            report(Report::Lost(lost));
                            false
                        }
                    };
                }
                pause = FIRST_PAUSE;
            }
            Err(error) => {
                report(Report::Refused(error));
                pause = (2 * pause).min(LONGEST_PAUSE);
            }
        }
        let resting = Instant::now();
        while resting.elapsed() < pause && !stop.is_set() {
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}
