//! States that have a column for each variable, as in the data frame of a dimod sample set.

use std::collections::{BTreeMap, HashMap};

use super::columns::Columns;
use super::instances::Position;
use crate::error::{Error, Result};
use crate::plan::Group;

/// The column of each variable, for every instance whose variables all have one.
pub(super) type VariableColumns = BTreeMap<Position, Vec<usize>>;

pub(super) fn find(
    columns: &Columns,
    groups: &[Group],
    positions: impl Iterator<Item = Position>,
) -> Result<VariableColumns> {
    let (sheet, mut found) = (columns.sheet, VariableColumns::new());
    let spare: HashMap<&str, usize> = (columns.spare())
        .map(|column| (sheet.headings[column].as_str(), column))
        .collect();
    for (group, index) in positions.filter(|_| !columns.has_states()) {
        if groups[group].n > spare.len() && columns.has_results() {
            continue;
        }
        let instance = groups[group].source(index).load().map_err(Error::input)?;
        let labels = (0..instance.variables()).map(|each| instance.name(each));
        // The samples of a model that was numbered from 0, as `convert` writes it.
        let numbered =
            Vec::from_iter((0..).map_while(|spin: usize| spare.get(&*spin.to_string()).copied()));
        if numbered.len() >= instance.spins() && labels.clone().all(|label| label != "0") {
            found.insert((group, index), numbered);
            continue;
        }
        match labels
            .map(|label| spare.get(&*label).copied().ok_or(label))
            .collect()
        {
            Ok(own) => drop(found.insert((group, index), own)),
            Err(_) if columns.has_results() => {}
            Err(label) => {
                let name = groups[group].name(index);
                return Err(sheet
                    .error(format!(
                        "its first row must name the columns of results: `objective`, `state` or one for each variable, such as `{label}` of {name}"
                    ))
                    .fix("`spinsweep convert --spec` writes a template"));
            }
        }
    }
    Ok(found)
}
