//! Programs that go on from job to job, since Python's imports can take far longer than a job's
//! trials. Each ends with the thread that started it.

use std::cell::RefCell;

use super::process::Launch;
use super::protocol::Conversation;

/// For each thread. The one that was used longest ago makes room.
const MOST_KEPT: usize = 4;

thread_local! {
    static KEPT: RefCell<Vec<(Launch, Conversation)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn take(launch: &Launch) -> Option<Conversation> {
    KEPT.with_borrow_mut(|kept| {
        let position = kept.iter().position(|(own, _)| own == launch)?;
        Some(kept.remove(position).1)
    })
}

pub(super) fn keep(launch: &Launch, conversation: Conversation) {
    KEPT.with_borrow_mut(|kept| {
        if kept.len() == MOST_KEPT {
            kept.remove(0);
        }
        kept.push((launch.clone(), conversation));
    });
}

/// Lets this thread's programs end by themselves, so that they close what they have opened.
pub(crate) fn end_kept() {
    KEPT.take();
}
