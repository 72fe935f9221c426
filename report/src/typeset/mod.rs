//! Listings as tables for a paper or a note, with the rounded numbers of the page.

mod latex;
mod latex_text;
mod markdown;

pub(crate) use latex::latex;
pub(crate) use markdown::markdown;
