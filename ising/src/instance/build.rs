//! Instances from numbers in memory.

use super::{Instance, Labels};
use crate::pairs::{Pairs, Triple};
use crate::setting::{SettingError, require};
use crate::terms::{Form, MOST_MAGNITUDE, Sense, Terms};
use crate::{MAX_COUPLINGS, MAX_SPINS};

impl Instance {
    /// Minimise `-Σ J s s - Σ h s` over spins ±1, which are numbered from 0.
    ///
    /// `fields` has the `h` of every spin, and `couplings` has `(i, j, J)` for each pair. A pair
    /// that comes twice, in either order, adds up. The instance shares its stored trials with a
    /// file of the same numbers in the format `ising`.
    ///
    /// ```
    /// # use spinsweep_ising::{Instance, State};
    /// let chain = Instance::from_ising(&[0.5, 0.0, 0.0], [(0, 1, 1.0), (1, 2, -2.0)])?;
    /// assert_eq!(chain.objective(&State::from_ups([true, true, false])), -3.5);
    /// # Ok::<(), spinsweep_ising::SettingError>(())
    /// ```
    ///
    /// # Errors
    /// If there are no spins or too many, if a coupling names a spin that does not exist or joins a
    /// spin to itself, or if a number is not finite or so large that sums could overflow.
    pub fn from_ising(
        fields: &[f64],
        couplings: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, SettingError> {
        check_size("fields", fields.len())?;
        if let Some(spin) = fields.iter().position(|field| !field.is_finite()) {
            let problem = format!("the field on spin {spin} is {}", fields[spin]);
            return Err(SettingError::new("fields", problem, "give a finite number"));
        }
        let couplings = checked("couplings", fields.len(), couplings)?;
        if let Some((spin, ..)) = couplings.iter().find(|(i, j, _)| i == j) {
            let problem = format!("spin {spin} is coupled to itself");
            return Err(SettingError::new(
                "couplings",
                problem,
                "put fields in `fields`",
            ));
        }
        build("couplings", Form::Ising, fields.to_vec(), couplings)
    }

    /// Minimise `Σ w x x` over `variables` bits, which are numbered from 0. A bit is 1 where its
    /// spin is +1.
    ///
    /// Each `(i, j, w)` counts once, and `(i, i, w)` is a linear term, as in the format `qubo`.
    ///
    /// # Errors
    /// As [`Instance::from_ising`], except that `i` may equal `j`.
    pub fn from_qubo(
        variables: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, SettingError> {
        check_size("variables", variables)?;
        let entries = checked("entries", variables, entries)?;
        build("entries", Form::Binary, vec![0.0; variables], entries)
    }

    /// Maximise the weight of the edges `(i, j, w)` that run between two sets of `vertices`, which
    /// are numbered from 0. An edge from a vertex to itself is never cut, and counts for nothing.
    ///
    /// # Errors
    /// As [`Instance::from_qubo`].
    pub fn from_max_cut(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, SettingError> {
        check_size("vertices", vertices)?;
        let edges = checked("edges", vertices, edges)?;
        build("edges", Form::Cut, vec![0.0; vertices], edges)
    }
}

fn check_size(key: &str, size: usize) -> Result<(), SettingError> {
    let wanted = format!("1 to {MAX_SPINS} variables");
    require((1..=MAX_SPINS).contains(&size), key, size, &wanted)
}

fn checked(
    key: &str,
    size: usize,
    entries: impl IntoIterator<Item = (usize, usize, f64)>,
) -> Result<Vec<Triple>, SettingError> {
    let check = |(i, j, weight): (usize, usize, f64)| {
        if i.max(j) >= size {
            let problem = format!("({i}, {j}) names a variable that does not exist");
            let fix = format!("number them from 0 to {}", size - 1);
            Err(SettingError::new(key, problem, fix))
        } else if !weight.is_finite() {
            let problem = format!("the weight of ({i}, {j}) is {weight}");
            Err(SettingError::new(key, problem, "give a finite number"))
        } else {
            Ok((i as u32, j as u32, weight))
        }
    };
    entries.into_iter().map(check).collect()
}

fn build(
    key: &str,
    form: Form,
    mut linear: Vec<f64>,
    mut entries: Vec<Triple>,
) -> Result<Instance, SettingError> {
    let weights = entries.iter().map(|entry| &entry.2);
    if weights
        .chain(&linear)
        .map(|number| number.abs())
        .sum::<f64>()
        > MOST_MAGNITUDE
    {
        let problem = format!("the numbers add up to more than the limit of {MOST_MAGNITUDE:e}");
        return Err(SettingError::new(
            key,
            problem,
            "divide them all by one factor",
        ));
    }
    // The diagonal adds up in the order that it does in a file.
    crate::pairs::merge_repeats(&mut entries);
    for (i, _, weight) in entries.extract_if(.., |(i, j, _)| i == j) {
        if form == Form::Binary {
            linear[i as usize] = weight + 0.0;
        }
    }
    let wanted = format!("at most {MAX_COUPLINGS} pairs");
    require(entries.len() <= MAX_COUPLINGS, key, entries.len(), &wanted)?;
    let terms = Terms {
        form,
        sense: match form {
            Form::Cut => Sense::Maximise,
            _ => Sense::Minimise,
        },
        pairs: Pairs::from_merged(linear.len(), &entries),
        linear,
        offset: 0.0,
    };
    Ok(Instance::new(terms, Labels::From(0)))
}
