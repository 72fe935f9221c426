//! The page that leads to several reports, with all their verdicts.

use std::path::{Path, PathBuf};

use spinsweep_analysis::{JudgedClaim, Results};

use crate::error::Error;
use crate::folder::{CLAIMS, replace};
use crate::{claims, page};

/// The results of several specs, each with the name of its report's folder.
pub struct Index<'a>(pub Vec<(&'a str, &'a Results)>);

impl Index<'_> {
    /// Each claim with its report's folder, in the order of the ids: C2b before C10a.
    fn claims(&self) -> Vec<(&str, &JudgedClaim)> {
        let claims = self
            .0
            .iter()
            .flat_map(|&(name, results)| results.verdicts.iter().map(move |claim| (name, claim)));
        let mut claims: Vec<_> = claims.collect();
        claims.sort_by_key(|(_, claim)| {
            let digit = |letter: char| letter.is_ascii_digit();
            let (stem, rest) = claim
                .id
                .split_at(claim.id.find(digit).unwrap_or(claim.id.len()));
            (
                stem,
                rest.len() - rest.trim_start_matches(digit).len(),
                rest,
            )
        });
        claims
    }

    /// Writes `index.html` and `claims.json` into the folder above the reports', and returns the
    /// page's path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, Error> {
        let all = self.claims();
        replace(
            &folder.join(CLAIMS),
            &claims::json(all.iter().map(|&(_, claim)| claim))?,
        )?;
        let path = folder.join("index.html");
        replace(&path, page::render_index(&self.0, &all)?.as_bytes())?;
        Ok(path)
    }

    /// The verdicts, as plain text for a terminal; empty if there are no claims.
    pub fn summary(&self) -> String {
        match self.claims() {
            all if all.is_empty() => String::new(),
            all => claims::digest(all.into_iter().map(|(_, claim)| claim)).plain(),
        }
    }
}
