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
use crate::remote::protocol::{self, FILES, Greeting, HEARTBEAT, Reply, Request};
use crate::remote::wire::{self, Line};
use crate::{Cancel, CpuRunner, Event, Job, Runner, host, lock};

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

pub(super) fn serve(kinds: &Kinds, folder: &Path, threads: Option<NonZeroUsize>) -> Result<()> {
    let runner = CpuRunner::new(threads)?;
    let threads = runner.slots();
    greet(kinds, folder, threads);
    std::thread::spawn(|| {
        while SILENT_BEATS.fetch_add(1, Ordering::Relaxed) < MOST_SILENT_BEATS {
            std::thread::sleep(HEARTBEAT);
            say(&Reply::Alive);
        }
        std::process::exit(1);
    });
    let ((queue, queued), in_hand) = (channel(), Arc::new(InHand::default()));
    let shared = Arc::clone(&in_hand);
    std::thread::spawn(move || work(&runner, queued, &shared));

    let (mut input, mut line) = (BufReader::new(Input(io::stdin())), Vec::new());
    let mut inbox = Inbox::new(kinds, folder);
    while input.read_until(b'\n', &mut line)? > 0 {
        match wire::decode(&std::mem::take(&mut line)) {
            Line::Noise(_) | Line::Message(Request::Alive) => {}
            Line::Damaged | Line::Unknown => return Err("a request cannot be read".into()),
            Line::Message(Request::Greet) => greet(kinds, folder, threads),
            Line::Message(Request::Run(sent)) => {
                let job = match inbox.receive(&sent, |name| say(&Reply::Lacks(name))) {
                    Ok(job) => job,
                    Err(message) => {
                        let (event, job) = (sent.failure(message), sent.id);
                        say(&Reply::Event { job, event });
                        say(&Reply::Ended(sent.tag));
                        continue;
                    }
                };
                let cancel = Cancel::default();
                lock(&in_hand).insert(job.tag, cancel.clone());
                queue.send((job, cancel))?;
            }
            Line::Message(Request::Withdraw(tag)) => {
                lock(&in_hand).get(&tag).into_iter().for_each(Cancel::set)
            }
            Line::Message(Request::Put { path, bytes, hash }) => {
                let mut content = Vec::new();
                input.by_ref().take(bytes).read_to_end(&mut content)?;
                say(&Reply::Done(login::put(
                    &folder.join(path),
                    &content,
                    &hash,
                )));
            }
            Line::Message(Request::Remove { path }) => {
                say(&Reply::Done(login::remove(&folder.join(path))))
            }
            Line::Message(Request::Execute {
                words,
                folder: below,
            }) => say(&Reply::Executed(login::execute(
                &words,
                &folder.join(below),
            ))),
            Line::Message(Request::Read {
                folder: below,
                offsets,
            }) => say(&login::read(&folder.join(below), &offsets)),
        }
    }
    Ok(())
}

fn greet(kinds: &Kinds, folder: &Path, threads: usize) {
    let files = std::fs::read_dir(folder.join(FILES)).into_iter().flatten();
    say(&Reply::Hello(Greeting {
        build: protocol::build(kinds),
        threads,
        user: host::user_id(),
        folder: folder.display().to_string(),
        files: files
            .filter_map(|file| file.ok()?.file_name().into_string().ok())
            .collect(),
    }));
}

fn work(runner: &CpuRunner, queued: Receiver<(Job, Cancel)>, in_hand: &InHand) {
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
        if matches!(event, Event::Failed { .. })
            && let Some(name) = job.instance.path().and_then(discard_if_damaged)
        {
            say(&Reply::Lacks(name));
        }
        say(&Reply::Event {
            job: job.id(),
            event,
        });
    };
    runner.pull(&next, &emit, &ended);
}
