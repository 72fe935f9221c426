//! `spinsweep inspect`: what an instance file holds, and how it was understood.

use std::path::PathBuf;

use serde::Serialize;
use spinsweep_ising::Summary;

use super::FormatArguments;
use super::terminal;
use crate::error::Result;
use crate::instance_file::{self, FileInstance};
use crate::words::{counted, grouped};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The instance file; FILE#3 picks the third instance of a file with several
    file: PathBuf,
    #[command(flatten)]
    format: FormatArguments,
}

#[derive(Serialize)]
struct Inspected {
    file: String,
    packing: Vec<&'static str>,
    layout: &'static str,
    format: &'static str,
    sense: &'static str,
    objective: &'static str,
    notes: Vec<String>,
    instances: Vec<Described>,
}

#[derive(Serialize)]
struct Described {
    name: String,
    n: usize,
    /// In a state: more than `n` if some variables are integers.
    spins: usize,
    couplings: usize,
    /// The share of all pairs that are coupled.
    density: f64,
    #[serde(flatten)]
    summary: Summary,
    first_label: String,
    last_label: String,
    /// The mean objective of all states.
    mean_objective: f64,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let (path, number) = instance_file::split_argument(&arguments.file);
    let options = arguments.format.options()?;
    let (instances, contents) = instance_file::read_with_contents(path, number, options, None)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let describe = |FileInstance {
                        instance, suffix, ..
                    }: &FileInstance| {
        let (n, spins) = (instance.variables(), instance.spins());
        Described {
            name: format!("{name}{suffix}"),
            n,
            spins,
            couplings: instance.couplings(),
            density: instance.couplings() as f64 / (spins * (spins - 1) / 2).max(1) as f64,
            summary: instance.summary(),
            first_label: instance.name(0),
            last_label: instance.name(n - 1),
            mean_objective: instance.sense().apply(instance.baseline()),
        }
    };
    let inspected = Inspected {
        file: path.display().to_string(),
        packing: contents.packing,
        layout: contents.layout.name(),
        format: contents.format.name(),
        sense: instances[0].instance.sense().verb(),
        objective: contents.format.objective(),
        notes: contents.notes,
        instances: instances.iter().map(describe).collect(),
    };
    terminal::print(json, &inspected, text)
}

fn text(inspected: &Inspected) -> String {
    let Inspected {
        file,
        layout,
        format,
        sense,
        objective,
        ..
    } = inspected;
    let layout = [&[*layout], &inspected.packing[..]].concat().join(", ");
    let mut text = format!(
        "file       {file}\nlayout     {layout}\nformat     {format}: {sense} {objective}\n"
    );
    for note in &inspected.notes {
        text += &format!("note       {note}\n");
    }
    let range = |range: Option<(f64, f64)>| {
        range
            .map(|(low, high)| format!(", from {low} to {high}"))
            .unwrap_or_default()
    };
    for one in &inspected.instances {
        text += &format!(
            "\ninstance   {}\nvariables  {}, labelled {} … {}; {} in no pair\n\
             couplings  {} ({:.3}% of pairs){}\nlinear     {}{}\noffset     {}\n\
             guessing   {} on average\n",
            one.name,
            grouped(one.n as u64),
            one.first_label,
            one.last_label,
            grouped(one.summary.isolated as u64),
            grouped(one.couplings as u64),
            100.0 * one.density,
            range(one.summary.weight_range),
            counted(one.summary.linear_terms as u64, "term"),
            range(one.summary.linear_range),
            one.summary.offset,
            one.mean_objective,
        );
        let further = [
            (one.summary.long_terms > 0)
                .then(|| format!("long terms {}\n", grouped(one.summary.long_terms as u64))),
            (one.summary.constraints > 0).then(|| {
                format!(
                    "subject to {}, which guessing ignores\n",
                    counted(one.summary.constraints as u64, "constraint")
                )
            }),
            (one.spins != one.n).then(|| format!("in bits    {}\n", grouped(one.spins as u64))),
        ];
        text.extend(further.into_iter().flatten());
    }
    text
}
