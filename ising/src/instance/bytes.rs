//! An instance as bytes, to send one that has no file to another machine.
//!
//! The bytes are the identity, the form, the sense, the number of variables, the offset, the
//! linear terms, the labels and any structure as JSON after its length, and then each pair.

use super::{Instance, Labels};
use crate::pairs::{Pairs, Triple};
use crate::structure::{Structure, steps};
use crate::terms::{Form, Sense, Terms};

impl Instance {
    /// Bytes that [`Instance::from_bytes`] of the same version reads back without loss.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let terms = self.terms();
        let mut bytes = self.identity().to_vec();
        bytes.extend([terms.form as u8, u8::from(terms.sense == Sense::Maximise)]);
        bytes.extend((self.spins() as u32).to_le_bytes());
        let numbers = [&terms.offset].into_iter().chain(&terms.linear);
        bytes.extend(numbers.flat_map(|number| number.to_le_bytes()));
        let structure = serde_json::to_vec(&(self.labels(), self.structure())).unwrap_or_default();
        bytes.extend((structure.len() as u64).to_le_bytes());
        bytes.extend(structure);
        terms.pairs.for_each(|i, j, weight| {
            bytes.extend((i as u32).to_le_bytes());
            bytes.extend((j as u32).to_le_bytes());
            bytes.extend(weight.to_le_bytes());
        });
        bytes
    }

    /// `None` if the bytes cannot be those of an instance.
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&identity, rest) = bytes.split_first_chunk()?;
        let (&[form, is_maximised], rest) = rest.split_first_chunk()?;
        let (&size, rest) = rest.split_first_chunk()?;
        let (&offset, rest) = rest.split_first_chunk()?;
        let (size, offset) = (u32::from_le_bytes(size), f64::from_le_bytes(offset));
        let (linear, rest) = rest.split_at_checked(8 * size as usize)?;
        let (&length, rest) = rest.split_first_chunk()?;
        let (structure, pairs) =
            rest.split_at_checked(u64::from_le_bytes(length).try_into().ok()?)?;
        let (labels, structure): (Labels, Option<Structure>) =
            serde_json::from_slice(structure).ok()?;
        let structure = structure.unwrap_or_default();
        let linear = linear.as_chunks().0.iter().copied();
        let linear: Vec<f64> = linear.map(f64::from_le_bytes).collect();
        let pairs: Vec<Triple> = pairs.chunks(16).map(triple).collect::<Option<_>>()?;
        let is_sound = size > 0
            && labels.are_enough_for(size as usize)
            && fits(&structure, size as usize)
            && linear.iter().chain([&offset]).all(|term| term.is_finite())
            && pairs
                .iter()
                .all(|&(i, j, w)| i < j && j < size && w.is_finite())
            && pairs.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1));
        if !is_sound {
            return None;
        }
        let terms = Terms {
            form: *[Form::Ising, Form::Spin, Form::Binary, Form::Cut].get(usize::from(form))?,
            sense: *[Sense::Minimise, Sense::Maximise].get(usize::from(is_maximised))?,
            pairs: Pairs::from_merged(linear.len(), &pairs),
            linear,
            offset,
        };
        Some(
            Self::new(terms, labels)
                .with_structure(structure)
                .with_identity(identity),
        )
    }
}

fn fits(structure: &Structure, size: usize) -> bool {
    let (mut terms, mut encodings) = (structure.all_terms(), structure.encodings.iter());
    terms.all(|term| !term.factors.is_empty() && term.factors.iter().all(|each| each.spin() < size))
        && encodings.all(|each| each.first.saturating_add(steps(each.span).count()) <= size)
}

fn triple(bytes: &[u8]) -> Option<Triple> {
    let (&i, rest) = bytes.split_first_chunk()?;
    let (&j, weight) = rest.split_first_chunk()?;
    let weight = f64::from_le_bytes(weight.try_into().ok()?);
    Some((u32::from_le_bytes(i), u32::from_le_bytes(j), weight))
}
