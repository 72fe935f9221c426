//! Runs jobs on hosts that the system's `ssh` reaches.

mod dispatcher;
mod hosts;

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::time::Duration;

use dispatcher::Dispatcher;
use hosts::Hosts;
use spinsweep_hw_models::has_core;
use spinsweep_ising::Solver;

use crate::config::{FpgaConfig, USUAL_PATIENCE};
use crate::remote::{Link, Site, WorkerSetup};
use crate::{Cancel, Emit, Finding, Jobs, Runner, RunnerError, SshConfig, check, fpga, lock};

pub(crate) struct SshRunner {
    sites: Vec<Site>,
    /// On each host; 0 for all its cores.
    threads: usize,
    /// The name of the FPGA device that the worker drives, if jobs run on one.
    device: Option<String>,
    /// Connected at first need, and kept from one wave of jobs to the next.
    hosts: Mutex<Option<Hosts>>,
}

impl SshRunner {
    pub fn new(config: &SshConfig, worker: &WorkerSetup) -> Self {
        let site = Site::new(&config.access, config.patience(), worker);
        let sites = config.hosts.iter().map(|host| site.on(host)).collect();
        Self::on(sites, config.threads.map_or(0, usize::from), None)
    }

    /// For a device on another machine, such as a Zynq's own core.
    pub fn for_device(config: &FpgaConfig, host: &str, worker: &WorkerSetup) -> Self {
        let mut site = Site::new(&config.access, USUAL_PATIENCE, worker).on(host);
        site.device = Some(config.clone());
        // The worker says how many cores the device has.
        Self::on(vec![site], 0, Some(format!("{} on {host}", config.device)))
    }

    fn on(sites: Vec<Site>, threads: usize, device: Option<String>) -> Self {
        Self {
            sites,
            threads,
            device,
            hosts: Mutex::default(),
        }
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
            let alone = Self::on(vec![site.clone()], self.threads, None);
            findings.push(check::probe(&check::test_job(), site.name(), &alone, None));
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

    fn takes(&self, solver: &Solver) -> bool {
        self.device.is_none() || has_core(solver)
    }

    fn whole_batch(&self) -> u64 {
        let devices = self.sites.iter().flat_map(|site| &site.device);
        devices.map(FpgaConfig::whole_batch).max().unwrap_or(1)
    }

    fn run(&self, jobs: Jobs, emit: Emit, cancel: &Cancel) -> Result<(), RunnerError> {
        self.with_hosts(|hosts| {
            let mut dispatcher = Dispatcher::new(hosts, jobs, emit);
            while !cancel.is_set() && dispatcher.deal() {
                dispatcher.listen(Duration::from_millis(50))?;
            }
            Ok(())
        })
    }

    fn check(&self) -> Vec<Finding> {
        if let Some(device) = &self.device {
            return fpga::findings(device, self.with_hosts(Hosts::board), self);
        }
        std::thread::scope(|scope| {
            let sites = self.sites.iter();
            let checks = Vec::from_iter(sites.map(|site| scope.spawn(|| self.check_host(site))));
            let ended = checks.into_iter().map(|check| check.join());
            let findings = ended.flat_map(|end| end.unwrap_or_else(|panic| resume_unwind(panic)));
            findings.collect()
        })
    }
}
