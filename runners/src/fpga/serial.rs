//! A core behind `rtl/uart_bridge.v`, on a serial port.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serial2::SerialPort;

use super::bus::{Bus, Fault, cannot_open};
use crate::RunnerError;

const MARK: u32 = 0xa5;
const IS_WRITE: u32 = 1 << 31;
/// Well over the silence after which the bridge drops half a frame.
const GAP: Duration = Duration::from_millis(100);

pub(super) struct Serial {
    port: SerialPort,
    path: PathBuf,
    baud: u32,
    patience: Duration,
    /// Tells a reply from a late one to an earlier request.
    tag: u32,
}

impl Serial {
    pub fn open(path: &Path, baud: u32, patience: Duration) -> Result<Self, RunnerError> {
        let port = open_port(path, baud).map_err(|error| cannot_open(path, &error))?;
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&port).try_clone_to_owned() {
            super::bus::claim(&descriptor.into(), path)?;
        }
        let mut serial = Self {
            port,
            path: path.into(),
            baud,
            patience,
            tag: 0,
        };
        serial
            .fall_silent()
            .map_err(|error| cannot_open(path, &error))?;
        Ok(serial)
    }

    /// Sends a request, and fills `answer` from its reply.
    fn exchange(&mut self, header: u32, payload: &[u32], answer: &mut [u32]) -> Result<(), Fault> {
        self.tag = (self.tag + 1) % 32;
        let header = header | self.tag << 26;
        let mut request: Vec<u8> = [header]
            .iter()
            .chain(payload)
            .flat_map(|word| word.to_le_bytes())
            .collect();
        request.extend(crc32fast::hash(&request).to_le_bytes());
        let mut reply = vec![0; 4 * (answer.len() + 2)];
        let on_the_line = 10.0 * (request.len() + reply.len()) as f64 / f64::from(self.baud);
        let timeout = self.patience + Duration::from_secs_f64(on_the_line);
        let port = &mut self.port;
        let sent = port
            .set_write_timeout(timeout)
            .and_then(|()| port.set_read_timeout(timeout))
            .and_then(|()| port.write_all(&request))
            .and_then(|()| port.read_exact(&mut reply));
        let (signed, sum) = reply.split_at(reply.len() - 4);
        let problem = match sent {
            Ok(())
                if signed[..4] == request[..4] && sum == crc32fast::hash(signed).to_le_bytes() =>
            {
                for (word, bytes) in answer.iter_mut().zip(signed[4..].as_chunks().0) {
                    *word = u32::from_le_bytes(*bytes);
                }
                return Ok(());
            }
            Ok(()) => "a reply was damaged".to_owned(),
            Err(error) if error.kind() == io::ErrorKind::TimedOut => {
                format!(
                    "no whole reply came in {:.1} s at {} baud",
                    timeout.as_secs_f64(),
                    self.baud
                )
            }
            Err(error) => return Err(self.lost(&error)),
        };
        self.fall_silent().map_err(|error| self.lost(&error))?;
        Err(Fault::Passing(problem))
    }

    /// Discards input until the line is quiet, so that both ends start a new frame.
    fn fall_silent(&mut self) -> io::Result<()> {
        self.port.set_read_timeout(GAP)?;
        let started = Instant::now();
        // Something that is not our bridge may never stop talking.
        while started.elapsed() < self.patience + GAP {
            match self.port.read(&mut [0; 1024]) {
                Err(error) if error.kind() == io::ErrorKind::TimedOut => break,
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                read => drop(read?),
            }
        }
        Ok(())
    }

    fn lost(&self, error: &io::Error) -> Fault {
        Fault::Lasting(RunnerError::new(
            format!("lost {}: {error}", self.path.display()),
            "connect the board again, and repeat the command",
        ))
    }
}

fn open_port(path: &Path, baud: u32) -> io::Result<SerialPort> {
    match SerialPort::open(path, baud) {
        #[cfg(target_os = "linux")]
        Err(error) if error.kind() == io::ErrorKind::Unsupported => open_with_stty(path, baud),
        opened => opened,
    }
}

/// For systems without Linux's newer calls to set a port up, such as QEMU's user mode.
#[cfg(target_os = "linux")]
fn open_with_stty(path: &Path, baud: u32) -> io::Result<SerialPort> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let port = rustix::fs::open(path, flags, Mode::empty())?;
    let stty = std::process::Command::new("stty")
        .arg(baud.to_string())
        .args("raw -echo -iexten cs8 -parenb -cstopb -crtscts clocal cread".split(' '))
        .stdin(port.try_clone()?)
        .output()?;
    if !stty.status.success() {
        return Err(io::Error::other(
            String::from_utf8_lossy(&stty.stderr).trim(),
        ));
    }
    Ok(port.into())
}

fn header(first: u16, count: usize) -> u32 {
    MARK | (count as u32 - 1) << 8 | u32::from(first) << 16
}

impl Bus for Serial {
    fn read(&mut self, first: u16, words: &mut [u32]) -> Result<(), Fault> {
        self.exchange(header(first, words.len()), &[], words)
    }

    fn write(&mut self, first: u16, words: &[u32]) -> Result<(), Fault> {
        self.exchange(header(first, words.len()) | IS_WRITE, words, &mut [])
    }
}
