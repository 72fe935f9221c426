//! A worker at the end of a connection: it runs the jobs that it is sent, and exits with the
//! connection.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use spinsweep_ising::Kinds;

use super::inbox::{Inbox, discard_if_damaged};
use super::{Result, login, say};
use crate::fpga::{Board, FpgaRunner};
use crate::remote::protocol::{self, FILES, Greeting, HEARTBEAT, Reply, Request};
use crate::remote::wire::{self, Line};
use crate::{Cancel, CpuRunner, Event, Job, Runner, RunnerError, host, lock};

/// Two minutes. A network can fail without closing the connection.
const MOST_SILENT_BEATS: u32 = 240;
static SILENT_BEATS: AtomicU32 = AtomicU32::new(0);

/// The jobs that have not ended, by tag.
type InHand = Mutex<HashMap<usize, Cancel>>;

struct Input(io::Stdin);

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|_| SILENT_BEATS.store(0, Ordering::Relaxed))
    }
}

/// What runs the jobs.
enum Machine {
    Processor(CpuRunner),
    Device(FpgaRunner),
}

impl Machine {
    fn threads(&self) -> &CpuRunner {
        match self {
            Self::Processor(runner) => runner,
            Self::Device(runner) => &runner.threads,
        }
    }

    fn breakdown(&self) -> Option<RunnerError> {
        match self {
            Self::Processor(_) => None,
            Self::Device(runner) => runner.breakdown(),
        }
    }
}

pub(super) fn serve(kinds: &Kinds, folder: &Path, threads: Option<NonZeroUsize>) -> Result<()> {
    let mut machine = Arc::new(Machine::Processor(CpuRunner::new(threads)?));
    let greet = |machine: &Machine, board| greet(kinds, folder, machine.threads().slots(), board);
    greet(&machine, None);
    std::thread::spawn(|| {
        while SILENT_BEATS.fetch_add(1, Ordering::Relaxed) < MOST_SILENT_BEATS {
            std::thread::sleep(HEARTBEAT);
            say(&Reply::Alive);
        }
        std::process::exit(1);
    });
    let ((queue, queued), in_hand) = (channel(), Arc::new(InHand::default()));
    let mut queued = Some(queued);

    let (mut input, mut line) = (BufReader::new(Input(io::stdin())), Vec::new());
    let mut inbox = Inbox::new(kinds, folder);
    while input.read_until(b'\n', &mut line)? > 0 {
        let request = match wire::decode(&std::mem::take(&mut line)) {
            Line::Message(request) => request,
            Line::Noise(_) => continue,
            Line::Damaged | Line::Unknown => return Err("a request cannot be read".into()),
        };
        match request {
            Request::Alive => {}
            Request::Greet => greet(&machine, None),
            Request::Drive(config) => {
                match FpgaRunner::new(&config).and_then(|runner| Ok((runner.board()?, runner))) {
                    Ok((board, runner)) => {
                        machine = Arc::new(Machine::Device(runner));
                        greet(&machine, board);
                    }
                    Err(error) => say(&Reply::Broken(error)),
                }
            }
            Request::Run(sent) => {
                let job = match inbox.receive(&sent, |name| say(&Reply::Lacks(name))) {
                    Ok(job) => job,
                    Err(message) => {
                        let (event, job) = (sent.failure(message), sent.id);
                        say(&Reply::Event { job, event });
                        say(&Reply::Ended(sent.tag));
                        continue;
                    }
                };
                if let Some(queued) = queued.take() {
                    let (machine, in_hand) = (Arc::clone(&machine), Arc::clone(&in_hand));
                    std::thread::spawn(move || work(&machine, queued, &in_hand));
                }
                let cancel = Cancel::default();
                lock(&in_hand).insert(job.tag, cancel.clone());
                queue.send((job, cancel))?;
            }
            Request::Withdraw(tag) => lock(&in_hand).get(&tag).into_iter().for_each(Cancel::set),
            Request::Put { path, bytes, hash } => {
                let mut content = Vec::new();
                input.by_ref().take(bytes).read_to_end(&mut content)?;
                let written = login::put(&folder.join(path), &content, &hash);
                say(&Reply::Done(written));
            }
            Request::Remove { path } => say(&Reply::Done(login::remove(&folder.join(path)))),
            Request::Execute { words, folder: at } => {
                say(&Reply::Executed(login::execute(&words, &folder.join(at))))
            }
            Request::Read {
                folder: at,
                offsets,
            } => say(&login::read(&folder.join(at), &offsets)),
        }
    }
    Ok(())
}

fn greet(kinds: &Kinds, folder: &Path, threads: usize, board: Option<Board>) {
    let files = host::entries(&folder.join(FILES));
    say(&Reply::Hello(Greeting {
        build: protocol::build(kinds),
        threads,
        board,
        user: host::user_id(),
        clusters: ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"]
            .iter()
            .find_map(|name| std::env::var(name).ok().filter(|names| !names.is_empty())),
        folder: folder.display().to_string(),
        files: files
            .filter_map(|file| file.file_name().into_string().ok())
            .collect(),
    }));
}

fn work(machine: &Machine, queued: Receiver<(Job, Cancel)>, in_hand: &InHand) {
    let queued = Mutex::new(queued);
    let ended = |job: &Job| {
        lock(in_hand).remove(&job.tag);
        say(&Reply::Ended(job.tag));
    };
    let next = || loop {
        let (job, cancel) = lock(&queued).recv().ok()?;
        if !cancel.is_set() {
            return Some((job, cancel));
        }
        ended(&job);
    };
    let emit = |job: &Job, event| {
        if matches!(event, Event::Failed { .. }) {
            if let Some(error) = machine.breakdown() {
                return say(&Reply::Broken(error));
            }
            if let Some(name) = job.instance.path().and_then(discard_if_damaged) {
                say(&Reply::Lacks(name));
            }
        }
        say(&Reply::Event {
            job: job.id(),
            event,
        });
    };
    machine.threads().pull(&next, &emit, &ended);
}
