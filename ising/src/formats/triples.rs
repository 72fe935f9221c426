//! Lines of `i j w`, where `i i w` is a field.

use super::ReadError;
use crate::instance::{Form, Labels, Terms};
use crate::pairs::Pairs;
use crate::{Instance, Sense};

pub(super) fn read(text: &str, maximize: bool) -> Result<Instance, ReadError> {
    let mut triples = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        let words: Vec<&str> = content.split_whitespace().collect();
        let triple = match words[..] {
            [] => continue,
            [i, j, weight] => parse(i, j, weight),
            _ => None,
        };
        let fix = "write two whole-number labels and a finite weight";
        let refusal = || ReadError::new(Some(line), "this is not a triple `i j w`", fix);
        triples.push(triple.ok_or_else(refusal)?);
    }
    let mut labels: Vec<u64> = triples.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    labels.sort_unstable();
    labels.dedup();
    if labels.is_empty() {
        return Err(ReadError::new(
            None,
            "the file has no triples",
            "add lines of `i j w`",
        ));
    }
    triples.sort_unstable_by_key(|&(i, j, weight)| (i, j, weight.to_bits()));
    let position = |label: u64| labels.partition_point(|&other| other < label) as u32;
    let (mut linear, mut pairs) = (vec![0.0; labels.len()], Vec::new());
    for (i, j, weight) in triples {
        if i == j {
            linear[position(i) as usize] += weight;
        } else {
            pairs.push((position(i), position(j), weight));
        }
    }
    let pairs = Pairs::from_list(labels.len(), pairs);
    let sense = if maximize {
        Sense::Maximise
    } else {
        Sense::Minimise
    };
    let terms = Terms {
        form: Form::Ising,
        sense,
        pairs,
        linear,
        offset: 0.0,
    };
    Ok(Instance::new(terms, Labels::Numbers(labels)))
}

fn parse(i: &str, j: &str, weight: &str) -> Option<(u64, u64, f64)> {
    let weight = weight
        .parse()
        .ok()
        .filter(|weight: &f64| weight.abs() < 1e290)?;
    Some((i.parse().ok()?, j.parse().ok()?, weight))
}
