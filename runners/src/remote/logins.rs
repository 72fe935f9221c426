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

/// Whether ssh `said` that it was dropped with no reason, as by an sshd that is too busy. A refused
/// key is never offered again, since sites ban those who keep trying.
pub(super) fn was_turned_away(said: &str) -> bool {
    const LASTING: [&str; 6] = [
        "Permission denied",
        "Access denied",
        "authentication failures",
        "Host key",
        "Could not resolve",
        "open failed",
    ];
    // From OpenSSH 9.5, one of the first two is all that is said.
    const DROPPED: [&str; 4] = [
        "Connection closed by",
        "Connection reset by",
        "_exchange_identification",
        "MaxStartups",
    ];
    let says_any = |phrases: &[&str]| phrases.iter().any(|words| said.contains(words));
    says_any(&DROPPED) && !says_any(&LASTING)
}

#[cfg(test)]
mod tests {
    use super::was_turned_away;

    /// What clients said to an sshd that was over its `MaxStartups`.
    #[test]
    fn a_dropped_login_is_known_in_the_words_of_old_and_new_clients() {
        for said in [
            // OpenSSH 10.5.
            "Connection closed by 127.0.0.1 port 26793",
            // OpenSSH 9.2.
            "kex_exchange_identification: Connection closed by remote host\nConnection closed by 127.0.0.1 port 26793",
            "kex_exchange_identification: read: Connection reset by peer\nConnection reset by 127.0.0.1 port 26793",
        ] {
            assert!(was_turned_away(said), "{said}");
        }
    }

    #[test]
    fn a_refusal_is_final_even_if_the_connection_then_closes() {
        for refusal in [
            "root@gate: Permission denied (publickey).",
            "Received disconnect from 127.0.0.1 port 22:2: Too many authentication failures",
            "Access denied: user root has no active jobs on this node.",
            "Host key verification failed.",
        ] {
            assert!(!was_turned_away(&format!(
                "{refusal}\nConnection closed by UNKNOWN port 65535"
            )));
        }
        assert!(!was_turned_away(
            "ssh: connect to host node1 port 22: Connection refused"
        ));
    }
}
