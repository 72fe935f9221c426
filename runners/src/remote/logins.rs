//! Keeps down the number of logins under way at once. By default an sshd starts to refuse
//! connections at ten, and all the hosts behind a jump host come through one.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::lock;
use crate::process::wait_until;

/// Leaves room for other users.
const MOST_AT_ONCE: usize = 6;
/// A login that takes longer is probably to a host that is down, and must not hold up the others.
const LONGEST: Duration = Duration::from_secs(5);

/// When each began.
static UNDER_WAY: Mutex<Vec<Instant>> = Mutex::new(Vec::new());

/// The right to log in, which is given back when this is dropped.
pub(super) struct Turn(Instant);

impl Turn {
    pub fn wait() -> Self {
        let mut started = Instant::now();
        wait_until(Duration::MAX, || {
            let mut under_way = lock(&UNDER_WAY);
            under_way.retain(|since| since.elapsed() < LONGEST);
            started = Instant::now();
            let has_room = under_way.len() < MOST_AT_ONCE;
            under_way.extend(has_room.then_some(started));
            has_room
        });
        Self(started)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let mut under_way = lock(&UNDER_WAY);
        if let Some(position) = under_way.iter().position(|since| *since == self.0) {
            under_way.swap_remove(position);
        }
    }
}

/// Whether ssh `said` that it was dropped before its greeting, as by an sshd that is too busy. A
/// refused key is never offered again, since sites ban those who keep trying.
pub(super) fn was_turned_away(said: &str) -> bool {
    let has_lasting_cause = [
        "Permission denied",
        "Host key",
        "Could not resolve",
        "open failed",
    ]
    .iter()
    .any(|words| said.contains(words));
    let is_early = [
        "_exchange_identification",
        "MaxStartups",
        "UNKNOWN port 65535",
    ]
    .iter()
    .any(|words| said.contains(words));
    is_early && !has_lasting_cause
}
