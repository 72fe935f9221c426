//! A connection to a worker: made, with the worker sent if need be, and watched for silence.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::protocol::{Greeting, HEARTBEAT, Reply, Request};
use super::site::SHELL_MARK;
use super::wire::{self, Line};
use super::{Site, name_of};
use crate::RunnerError;
use crate::process::{Tail, spawn_without_terminal, wait_until};

/// Limits our memory if a host sends a line that never ends.
const LONGEST_LINE: u64 = 256 << 20;
const LAST_WORDS: Duration = Duration::from_millis(500);

enum Outgoing {
    Bytes(Vec<u8>),
    StartHeartbeat,
    Close,
}

/// Sends without waiting. If the link is lost, its receiving end says so.
#[derive(Clone)]
pub(crate) struct Outbox(Sender<Outgoing>);

impl Outbox {
    fn push(&self, outgoing: Outgoing) {
        let _ = self.0.send(outgoing);
    }

    pub fn send(&self, request: &Request) {
        self.push(Outgoing::Bytes(wire::encode(request)));
    }

    pub fn put(&self, path: String, bytes: Vec<u8>) {
        let mut message = wire::encode(&Request::Put {
            path,
            bytes: bytes.len() as u64,
            hash: name_of(&bytes),
        });
        // One message, so that no heartbeat comes between the line and the bytes.
        message.extend(bytes);
        self.push(Outgoing::Bytes(message));
    }

    /// The worker exits when its input ends.
    pub fn close(&self) {
        self.push(Outgoing::Close);
    }
}

/// Why a link ended.
pub(crate) struct Lost {
    pub cause: String,
    pub stderr: String,
    /// Whether the worker died while the connection lived, which a job may have caused.
    pub crashed: bool,
}

impl Lost {
    pub fn describe(&self) -> String {
        let lines: Vec<_> = self.stderr.lines().collect();
        match lines[lines.len().saturating_sub(20)..].join("\n") {
            said if said.is_empty() => self.cause.clone(),
            said => format!("{} ({said})", self.cause),
        }
    }
}

#[expect(clippy::large_enum_variant, reason = "nearly all are replies")]
enum Heard {
    Reply(Reply),
    Shell(String),
}

pub(crate) struct Link {
    child: Child,
    pub outbox: Outbox,
    lines: Receiver<Line<Reply>>,
    stderr: Tail,
    written: Arc<AtomicUsize>,
    patience: Duration,
    /// The worker's file name there.
    pub worker: String,
    /// Whether this connection had to send it.
    pub sent_worker: bool,
}

impl Link {
    /// Starts a worker with `threads` threads, or one for each core if that is 0.
    pub fn open(site: &Site, threads: usize) -> Result<(Self, Greeting), RunnerError> {
        let mut link = Self::spawn(site)?;
        let mut greeting = link.greet(site, threads, false);
        if greeting.is_err() && !link.worker.is_empty() && !link.sent_worker {
            // The copy there may be damaged.
            link = Self::spawn(site)?;
            greeting = link.greet(site, threads, true);
        }
        let greeting = greeting?;
        link.outbox.push(Outgoing::StartHeartbeat);
        Ok((link, greeting))
    }

    fn spawn(site: &Site) -> Result<Self, RunnerError> {
        let mut command = site.command()?;
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = spawn_without_terminal(&mut command).map_err(|error| {
            RunnerError::new(
                format!("cannot start {}: {error}", command.get_program().display()),
                "install the OpenSSH client, and put it on the PATH",
            )
        })?;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three are piped");
        };
        let ((outbox, outgoing), (incoming, lines)) = (channel(), channel());
        let written = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&written);
        std::thread::spawn(move || write_all(stdin, &outgoing, &counter));
        std::thread::spawn(move || read_all(stdout, &incoming));
        Ok(Self {
            child,
            outbox: Outbox(outbox),
            lines,
            stderr: Tail::of(stderr, 4096),
            written,
            patience: site.patience,
            worker: String::new(),
            sent_worker: false,
        })
    }

    fn greet(
        &mut self,
        site: &Site,
        threads: usize,
        resend: bool,
    ) -> Result<Greeting, RunnerError> {
        let (host, mut architecture, mut binary) = (site.name(), String::new(), None);
        loop {
            let before = self.written.load(Ordering::Relaxed);
            let word = match self.hear() {
                Ok(Heard::Shell(word)) => word,
                Ok(Heard::Reply(Reply::Hello(greeting)))
                    if greeting.build == site.binaries.build && greeting.threads > 0 =>
                {
                    return Ok(greeting);
                }
                Ok(Heard::Reply(Reply::Hello(Greeting { build, .. }))) => {
                    let problem = format!(
                        "the worker for {host} is version {build}, and this is {}",
                        site.binaries.build
                    );
                    return Err(RunnerError::new(
                        problem,
                        site.binaries.how_to_supply(&architecture),
                    ));
                }
                Ok(Heard::Reply(_)) => continue,
                // The host is silent because it is still receiving the worker, so keep waiting.
                Err(_)
                    if self.written.load(Ordering::Relaxed) > before
                        && matches!(self.child.try_wait(), Ok(None)) =>
                {
                    continue;
                }
                Err(lost) if lost.crashed => {
                    let problem = format!(
                        "the worker does not run on {host} ({architecture}): {}",
                        lost.describe()
                    );
                    return Err(RunnerError::new(
                        problem,
                        site.binaries.how_to_supply(&architecture),
                    ));
                }
                Err(lost) => return Err(site.unreachable(&lost.describe())),
            };
            match (word.split_once(' ').unwrap_or((&word, "")), &binary) {
                (("architecture", name), None) => {
                    architecture = name.to_owned();
                    let chosen = site.binaries.get(name)?;
                    let values = format!(
                        "{}\n{} {} {threads} {resend}\n",
                        site.folder,
                        chosen.name,
                        chosen.bytes.len()
                    );
                    self.outbox.push(Outgoing::Bytes(values.into_bytes()));
                    binary = Some(chosen);
                }
                (("send", _), Some(binary)) => {
                    self.sent_worker = true;
                    self.outbox.push(Outgoing::Bytes(binary.bytes.clone()));
                }
                (("start", _), Some(binary)) => self.worker.clone_from(&binary.name),
                _ => {
                    let lost = self.lost(
                        format!("cannot keep the worker in {} on {host}", site.folder),
                        false,
                    );
                    return Err(RunnerError::new(
                        lost.describe(),
                        "make room there, or set the runner's `folder` to one that you can write \
                         to",
                    ));
                }
            }
        }
    }

    /// The worker's next message, which is at least a heartbeat.
    pub fn receive(&self) -> Result<Reply, Lost> {
        loop {
            if let Heard::Reply(reply) = self.hear()? {
                return Ok(reply);
            }
        }
    }

    fn hear(&self) -> Result<Heard, Lost> {
        Err(match self.lines.recv_timeout(self.patience) {
            Ok(Line::Message(reply)) => return Ok(Heard::Reply(reply)),
            Ok(Line::Noise(word)) => match word.strip_prefix("exit ") {
                Some(code) => self.lost(format!("the worker ended with exit code {code}"), true),
                None => return Ok(Heard::Shell(word)),
            },
            Ok(Line::Unknown) => {
                self.lost("the worker's message is not of this version".into(), true)
            }
            Ok(Line::Damaged) => self.lost("a message was damaged on its way".into(), false),
            Err(RecvTimeoutError::Timeout) => self.lost(
                format!("no answer for {} s", self.patience.as_secs_f64()),
                false,
            ),
            Err(RecvTimeoutError::Disconnected) => self.lost("the connection closed".into(), false),
        })
    }

    fn lost(&self, cause: String, crashed: bool) -> Lost {
        Lost {
            cause,
            stderr: self.stderr.text(LAST_WORDS),
            crashed,
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.outbox.close();
        if !wait_until(Duration::from_millis(200), || {
            !matches!(self.child.try_wait(), Ok(None))
        }) {
            // It may have ended just now.
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

fn write_all(
    mut pipe: impl Write,
    outgoing: &Receiver<Outgoing>,
    written: &AtomicUsize,
) -> std::io::Result<()> {
    let mut is_beating = false;
    loop {
        let bytes = match outgoing.recv_timeout(HEARTBEAT) {
            Ok(Outgoing::Bytes(bytes)) => bytes,
            Ok(Outgoing::StartHeartbeat) => {
                is_beating = true;
                continue;
            }
            Err(RecvTimeoutError::Timeout) if is_beating => wire::encode(&Request::Alive),
            Err(RecvTimeoutError::Timeout) => continue,
            Ok(Outgoing::Close) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        for chunk in bytes.chunks(1 << 15) {
            pipe.write_all(chunk)?;
            written.fetch_add(chunk.len(), Ordering::Relaxed);
        }
    }
}

/// Passes on the worker's lines, and the starting script's words as [`Line::Noise`]. Drops the
/// rest.
fn read_all(pipe: impl Read, incoming: &Sender<Line<Reply>>) {
    let (mut pipe, mut bytes) = (BufReader::with_capacity(1 << 16, pipe), Vec::new());
    while let Ok(1..) = pipe
        .by_ref()
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut bytes)
    {
        let line = match wire::decode(&bytes) {
            Line::Noise(text) => text
                .strip_prefix(SHELL_MARK)
                .map(|word| Line::Noise(word.into())),
            ours => Some(ours),
        };
        if line.is_some_and(|line| incoming.send(line).is_err()) {
            return;
        }
        bytes.clear();
    }
}
