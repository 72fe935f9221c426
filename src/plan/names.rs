//! The names that instances go by outside a spec: in other people's tables, and as files.

use std::collections::HashSet;

use super::Group;

/// `set/G1.txt.gz`, then without each ending in turn, and then all those without the folder.
pub(super) fn spellings(name: &str) -> impl Iterator<Item = &str> {
    let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
    [name, file].into_iter().flat_map(|name| {
        // The instances of one file differ only in their numbers, which must stay.
        std::iter::successors(Some(name), |name| {
            Some(name.rsplit_once('.').filter(|_| !name.contains('#'))?.0)
        })
    })
}

/// Gives out names for files, each unlike all before it.
#[derive(Default)]
pub(crate) struct FileStems(HashSet<String>);

impl FileStems {
    /// The name that `convert --spec` gives an instance, if it is asked for each in turn.
    pub fn of_instance(&mut self, group: &Group, index: usize) -> String {
        self.of(&format!(
            "{}-n{}-{}",
            group.label,
            group.n,
            group.name(index)
        ))
    }

    /// A label made safe for a file's name.
    pub fn of(&mut self, name: &str) -> String {
        let safe = |letter: char| {
            if letter.is_alphanumeric() || "._=".contains(letter) {
                letter
            } else {
                '-'
            }
        };
        let plain: String = name.trim_start_matches('.').chars().map(safe).collect();
        let (mut stem, mut copies) = (plain.clone(), 1);
        while !self.0.insert(stem.to_lowercase()) {
            copies += 1;
            stem = format!("{plain}-{copies}");
        }
        stem
    }
}
