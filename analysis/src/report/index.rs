//! The page that leads to several reports, with all their verdicts.

use std::path::{Path, PathBuf};

use super::folder::{CLAIMS, claims_json, replace};
use super::{Report, page};
use crate::Error;
use crate::claims::Judged;

/// Reports, each with the name of its folder.
pub struct Index<'a>(pub Vec<(&'a str, &'a Report)>);

impl Index<'_> {
    /// With its report's folder, in the order of the ids: C2 before C10.
    pub(super) fn claims(&self) -> Vec<(&str, &Judged)> {
        let claims = self
            .0
            .iter()
            .flat_map(|&(name, report)| report.claims.iter().map(move |claim| (name, claim)));
        let mut claims: Vec<_> = claims.collect();
        claims.sort_by_key(|(_, claim)| {
            let stem = claim.id.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem, claim.id.len(), &claim.id)
        });
        claims
    }

    /// Writes `index.html` and `claims.json` into the folder above the reports', and returns the page's path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, Error> {
        let claims = self.claims().into_iter().map(|(_, claim)| claim);
        replace(&folder.join(CLAIMS), &claims_json(claims)?)?;
        let path = folder.join("index.html");
        replace(&path, page::render_index(self)?.as_bytes())?;
        Ok(path)
    }

    /// The verdicts, as plain text for a terminal; empty if there are no claims.
    pub fn summary(&self) -> String {
        match self.claims() {
            claims if claims.is_empty() => String::new(),
            claims => Judged::digest(claims.into_iter().map(|(_, claim)| claim)).plain(),
        }
    }
}
