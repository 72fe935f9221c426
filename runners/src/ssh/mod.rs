//! Runs jobs on hosts that the system's `ssh` reaches.

mod dispatcher;
mod fpga;
mod hosts;

use std::sync::Mutex;
use std::time::Duration;

use dispatcher::Dispatcher;
pub(crate) use fpga::RemoteFpgaRunner;
use hosts::Hosts;

use crate::fpga::Board;
use crate::remote::{Link, Site, WorkerSetup};
use crate::{Cancel, Event, Finding, Jobs, Runner, RunnerError, SshConfig, check, lock};

pub(crate) struct SshRunner {
    sites: Vec<Site>,
    /// On each host; 0 for all its cores.
    threads: usize,
    /// Connected at first need, and kept from one wave of jobs to the next.
    hosts: Mutex<Option<Hosts>>,
}

impl SshRunner {
    pub fn new(config: &SshConfig, worker: &WorkerSetup) -> Self {
        let site = Site::new(&config.access, config.patience(), worker);
        let sites = config.hosts.iter().map(|host| site.on(host)).collect();
        Self::on(sites, config.threads.map_or(0, usize::from))
    }

    pub fn on(sites: Vec<Site>, threads: usize) -> Self {
        Self {
            sites,
            threads,
            hosts: Mutex::default(),
        }
    }

    pub fn board(&self) -> Result<Option<Board>, RunnerError> {
        self.with_hosts(Hosts::board)
    }

    fn with_hosts<T>(&self, act: impl FnOnce(&mut Hosts) -> T) -> T {
        act(lock(&self.hosts).get_or_insert_with(|| Hosts::connect(&self.sites, self.threads)))
    }

    fn check_host(&self, site: &Site) -> Vec<Finding> {
        let reached = Link::open(site, self.threads).map(|(link, greeting)| {
            let how = if link.sent_worker {
                "was sent to"
            } else {
                "is already in"
            };
            format!("the worker {how} {}, and runs", greeting.folder)
        });
        let mut findings = vec![Finding::of(site.name(), reached)];
        if findings[0].ok {
            let alone = Self::on(vec![site.clone()], self.threads);
            findings.push(check::probe(site.name(), &alone, None));
        }
        findings
    }
}

impl Runner for SshRunner {
    fn slots(&self) -> usize {
        match self.threads {
            0 => self.with_hosts(Hosts::count_threads),
            threads => threads * self.sites.len(),
        }
    }

    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError> {
        self.with_hosts(|hosts| {
            let mut dispatcher = Dispatcher::new(hosts, jobs, emit);
            while !cancel.is_set() && dispatcher.deal() {
                dispatcher.listen(Duration::from_millis(50))?;
            }
            Ok(())
        })
    }

    fn check(&self) -> Vec<Finding> {
        std::thread::scope(|scope| {
            let checks: Vec<_> = self
                .sites
                .iter()
                .map(|site| scope.spawn(|| self.check_host(site)))
                .collect();
            checks
                .into_iter()
                .flat_map(|check| {
                    check
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .collect()
        })
    }
}
