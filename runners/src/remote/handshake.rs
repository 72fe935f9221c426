//! Our side of the script that starts a worker: from the login to the worker's greeting.

use std::time::Duration;

use super::link::{Heard, Link};
use super::logins::{Turn, was_turned_away};
use super::platform::Platform;
use super::protocol::{Greeting, Reply, Request};
use super::{Site, variables};
use crate::RunnerError;

impl Link {
    /// Starts a worker with `threads` threads, or one for each core if that is 0.
    pub fn open(site: &Site, threads: usize) -> Result<(Self, Greeting), RunnerError> {
        let (mut link, platform) = Self::log_in(site)?;
        let mut greeting = link.start_worker(site, &platform, threads, false);
        if greeting.is_err() && !link.worker.is_empty() && !link.sent_worker {
            // The copy there may be damaged.
            (link, _) = Self::log_in(site)?;
            greeting = link.start_worker(site, &platform, threads, true);
        }
        let mut greeting = greeting?;
        link.start_heartbeat();
        if let Some(device) = &site.device {
            link.outbox.send(&Request::Drive(device.clone()));
            greeting = link.greeting_with_device(site)?;
        }
        Ok((link, greeting))
    }

    fn log_in(site: &Site) -> Result<(Self, Platform), RunnerError> {
        let mut pauses = [300, 1000, 2000].map(Duration::from_millis).into_iter();
        loop {
            let turn = Turn::wait();
            let mut link = Self::spawn(site)?;
            match link.hear_word_of(site, "platform") {
                Ok(words) => return Ok((link, Platform::from_uname(&words))),
                Err(error) => {
                    drop(turn);
                    let pause = pauses.next().filter(|_| was_turned_away(&error.problem));
                    std::thread::sleep(pause.ok_or(error)?);
                }
            }
        }
    }

    /// What follows `subject` in the script's next line about it.
    fn hear_word_of(&mut self, site: &Site, subject: &str) -> Result<String, RunnerError> {
        loop {
            let heard = self.hear();
            if let Heard::Shell(line) = heard.map_err(|lost| site.unreachable(&lost.describe()))?
                && let Some(rest) = line.strip_prefix(subject)
            {
                return Ok(rest.trim_start().to_owned());
            }
        }
    }

    /// The runner's folder, with the values that its variables have there.
    fn ask_for_folder(&mut self, site: &Site) -> Result<String, RunnerError> {
        let (names, mut values) = (variables::names(&site.folder), Vec::new());
        self.send_bytes(format!("{}\n", names.join(" ")).into_bytes());
        for name in names {
            let value = self.hear_word_of(site, "value")?;
            if value.is_empty() {
                return Err(RunnerError::new(
                    format!(
                        "the runner's `folder` has ${name}, which is not set on {}",
                        site.name()
                    ),
                    "export it in your login profile there, or write its value in `folder`",
                ));
            }
            values.push(value);
        }
        Ok(variables::expand(&site.folder, &values))
    }

    fn start_worker(
        &mut self,
        site: &Site,
        platform: &Platform,
        threads: usize,
        resend: bool,
    ) -> Result<Greeting, RunnerError> {
        let (host, build) = (site.name(), &site.binaries.build);
        let binary = site
            .binaries
            .get(platform)
            .map_err(|error| RunnerError::new(format!("{host}: {}", error.problem), error.fix))?;
        let folder = self.ask_for_folder(site)?;
        let (name, size) = (&binary.name, binary.bytes.len());
        self.send_bytes(format!("{folder}\n{name} {size} {threads} {resend}\n").into_bytes());
        let problem = loop {
            let before = self.bytes_written();
            match self.hear() {
                Ok(Heard::Shell(word)) if word == "send" => {
                    self.sent_worker = true;
                    self.send_bytes(binary.bytes.clone());
                }
                Ok(Heard::Shell(word)) if word == "start" => self.worker.clone_from(name),
                Ok(Heard::Shell(_)) => {
                    let cause = format!("cannot keep the worker in {folder} on {host}");
                    return Err(RunnerError::new(
                        self.lost(cause, false).describe(),
                        "make room there, or set the runner's `folder` to one that you can write to",
                    ));
                }
                Ok(Heard::Reply(Reply::Hello(greeting))) => {
                    if greeting.build == *build && greeting.threads > 0 {
                        return Ok(greeting);
                    }
                    let other = greeting.build;
                    break format!("the worker for {host} is version {other}, and this is {build}");
                }
                Ok(Heard::Reply(_)) => {}
                // The host is silent because it is still receiving the worker, so keep waiting.
                Err(_) if self.bytes_written() > before && self.is_open() => {}
                Err(lost) if lost.crashed => {
                    let said = lost.describe();
                    break format!("the worker does not run on {host} ({platform}): {said}");
                }
                Err(lost) => return Err(site.unreachable(&lost.describe())),
            }
        };
        Err(RunnerError::new(
            problem,
            site.binaries.how_to_supply(platform),
        ))
    }

    fn greeting_with_device(&self, site: &Site) -> Result<Greeting, RunnerError> {
        loop {
            match self.receive() {
                Ok(Reply::Hello(greeting)) => return Ok(greeting),
                Ok(Reply::Broken(error)) => return Err(error.on(site.name())),
                Ok(_) => {}
                Err(lost) => return Err(site.unreachable(&lost.describe())),
            }
        }
    }
}
