//! What a report shows of one section.

use super::answer::Answer;
use crate::figure::Figure;
use crate::listing::Listing;

#[derive(Debug, Default)]
pub(crate) struct View {
    /// Each is named by a suffix for the section's id, until the report gives it a whole name.
    pub figures: Vec<Figure>,
    /// The first section that has one opens the report.
    pub answer: Option<Answer>,
    /// The main table, as the page shows it.
    pub listing: Listing,
    /// A second table for the page, with a sentence that introduces it. It shows the section's
    /// last table.
    pub extra: Option<(&'static str, Listing)>,
    /// A table for the terminal, and what it holds, in case this is the first section and there is no answer.
    pub digest: Option<(&'static str, Listing)>,
}

impl View {
    pub(super) fn new(figures: Vec<Figure>, listing: Listing) -> Self {
        Self {
            figures,
            listing,
            ..Self::default()
        }
    }

    /// The terminal may show the main table too. `what` says what its numbers are.
    pub(super) fn also_in_terminal(self, what: &'static str) -> Self {
        Self {
            digest: Some((what, self.listing.clone())),
            ..self
        }
    }
}
