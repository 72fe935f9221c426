//! `spinsweep convert`: instances from a file, a family or a spec, written for other tools.

use std::path::{Path, PathBuf};

use serde::Serialize;
use spinsweep_ising::formats::{Conversion, Format, Layout, WriteOptions};
use spinsweep_ising::{Family, Formulation, Instance};

use super::terminal;
use super::{FormatArguments, Invocation, count, refuse_to_replace};
use crate::error::{Error, IoContext, Result};
use crate::instance_file::{self, TEMPLATE};
use crate::plan::FileStems;
use crate::spec::{Location, Node, Table, parse};
use crate::store::Scratch;

const TEMPLATE_HEADER: &str = "instance,trial,state,objective,seconds\n";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true).args(["file", "family", "spec"]))]
pub(super) struct Arguments {
    /// The instance file; FILE#3 picks the third instance of a file with several
    #[arg(conflicts_with_all = ["set", "n", "seed", "instance", "profile"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArguments,
    /// Generate an instance of this family, as a spec with the same seed does
    #[arg(long, value_name = "NAME", conflicts_with_all = ["FormatArguments", "profile"])]
    family: Option<String>,
    /// The family's size
    #[arg(long, value_name = "N", value_parser = |text: &str| count(text, spinsweep_ising::MAX_SPINS as u64))]
    n: Option<u64>,
    /// The family's seed [default: 1]
    #[arg(long, value_name = "X")]
    seed: Option<u64>,
    /// Which instance of the family, counted from 0 as in exports [default: 0]
    #[arg(long, value_name = "K")]
    instance: Option<u64>,
    /// Write every instance of this spec, and a template for recording trials of them
    #[arg(long, value_name = "SPEC", conflicts_with_all = ["FormatArguments", "n", "seed", "instance"])]
    spec: Option<PathBuf>,
    /// Apply the spec's [profile.NAME]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Change a key of the spec, or give a parameter of the family: alpha=0.5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The file to write; a folder, for a spec or a file with several instances
    #[arg(long, value_name = "PATH")]
    to: PathBuf,
    /// What the written numbers mean [default: spin or qubo, which dimod reads]
    #[arg(long, value_name = "F")]
    to_format: Option<String>,
    /// edge-list, triples, qbsolv, dimod-json, matrix-market, matrix or npy [default: by the
    /// file's ending and the format]
    #[arg(long, value_name = "L")]
    to_layout: Option<String>,
    /// Leave out a constant that the layout cannot hold
    #[arg(long)]
    drop_offset: bool,
    #[command(flatten)]
    formulation: FormulationArguments,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

/// A problem with constraints or long terms is written as its quadratic form.
#[derive(clap::Args, Serialize)]
struct FormulationArguments {
    /// Multiplies each squared violation, as `formulation.penalty` does [default: from the objective]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    penalty: Option<f64>,
    /// Round couplings and fields to signed integers of this width
    #[arg(long, value_name = "B")]
    bits: Option<u32>,
    /// Add seeded normal errors, as a share of the largest coupling or field
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    noise: Option<f64>,
}

#[derive(Serialize)]
struct Converted {
    files: Vec<Written>,
    /// For a spec: the table in which to record trials of these instances.
    template: Option<String>,
}

#[derive(Serialize)]
struct Written {
    file: String,
    format: &'static str,
    layout: &'static str,
    /// The original objective is `sign` × the file's + `offset`.
    sign: f64,
    offset: f64,
    renumbered_from: Option<u64>,
    /// If the file is a model of the problem, and not the problem itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Model>,
}

/// The first `own_spins` of its `spins` are the problem's.
#[derive(Serialize)]
struct Model {
    spins: usize,
    own_spins: usize,
    /// Whether `bits` or `noise` changed its numbers, so that `sign` and `offset` give no objective.
    is_altered: bool,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let (mut writer, mut stems) = (Writer::new(arguments)?, FileStems::default());
    let mut template = None;
    if let Some(file) = &arguments.file {
        let (path, number) = instance_file::split_argument(file);
        let instances = instance_file::read(path, number, arguments.format.options()?, None)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for one in &instances {
            let name = (instances.len() > 1).then(|| stems.of(&format!("{stem}{}", one.suffix)));
            writer.write(&one.instance, name)?;
        }
    } else if let Some(name) = &arguments.family {
        let (seed, index) = (arguments.seed.unwrap_or(1), arguments.instance.unwrap_or(0));
        writer.write(&family(name, arguments)?.try_generate(seed, index)?, None)?;
    } else if let Some(spec) = &arguments.spec {
        let experiment = invocation.load(
            std::slice::from_ref(spec),
            arguments.profile.as_deref(),
            &arguments.set,
        )?;
        let (path, mut rows) = (arguments.to.join(TEMPLATE), TEMPLATE_HEADER.to_owned());
        refuse_to_replace(&path, arguments.force)?;
        let mut orders = String::new();
        for group in &experiment.groups()? {
            for index in 0..group.ids.len() {
                let stem = stems.of_instance(group, index);
                // A stem needs no quotes, but a spreadsheet may take its start for a formula.
                let guard = if stem.starts_with(['=', '-']) {
                    "'"
                } else {
                    ""
                };
                rows += &format!("{guard}{stem},0,,,\n");
                let instance = group.source(index).load().map_err(Error::input)?;
                orders.extend(order_of_states(&instance, &stem));
                writer.write(&instance, Some(stem))?;
            }
        }
        std::fs::write(&path, rows + &orders).cannot("write", &path)?;
        template = Some(path.display().to_string());
    }
    terminal::print(
        invocation.json,
        &Converted {
            files: writer.written,
            template,
        },
        text,
    )
}

/// A comment that lists the variables, unless they are numbers in rising order.
fn order_of_states(instance: &Instance, stem: &str) -> Option<String> {
    let labels = || (0..instance.variables()).map(|each| instance.typed_label(each));
    let numbers = || labels().map(|label| label.as_u64());
    let is_plain = numbers().all(|number| number.is_some()) && numbers().is_sorted();
    (!is_plain).then(|| {
        let labels = Vec::from_iter(labels().map(|label| label.to_string()));
        format!("# A state of {stem} has the order {}\n", labels.join(" "))
    })
}

fn family(name: &str, arguments: &Arguments) -> Result<Family> {
    let at = Location::argument(format!("--family {name}"));
    let mut parameters = Node::table(Table::new(), &at);
    if let Some(n) = arguments.n {
        parameters.overlay_key("n", Node::scalar(n.into(), &at));
    }
    for argument in &arguments.set {
        parameters.overlay(parse::assignment(argument)?);
    }
    Family::parse(name, &parameters.json()).map_err(|error| {
        let is_size_missing = error.key == "n" && parameters.get("n").is_none();
        let fix = if is_size_missing {
            "give --n".into()
        } else {
            error.fix
        };
        parameters.error_below(&error.key, error.problem).fix(fix)
    })
}

struct Writer<'a> {
    arguments: &'a Arguments,
    options: WriteOptions,
    formulation: Formulation,
    written: Vec<Written>,
}

impl<'a> Writer<'a> {
    fn new(arguments: &'a Arguments) -> Result<Self> {
        let format = arguments
            .to_format
            .as_deref()
            .map(Format::parse)
            .transpose()?;
        let layout = arguments
            .to_layout
            .as_deref()
            .map(Layout::parse)
            .transpose()?;
        let ending = arguments
            .to
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        if ["gz", "zip", "npz"].contains(&ending.as_str()) {
            return Err(Error::input("`convert` does not write archives")
                .fix("write a plain file, and then pack it"));
        }
        let by_ending = Layout::ALL
            .into_iter()
            .find(|layout| ending != "txt" && layout.extension() == ending);
        let options = WriteOptions {
            format,
            layout: layout.or(by_ending),
            drop_offset: arguments.drop_offset,
        };
        let mut keys = serde_json::json!(arguments.formulation);
        keys.as_object_mut()
            .into_iter()
            .for_each(|keys| keys.retain(|_, value| !value.is_null()));
        Ok(Self {
            arguments,
            options,
            formulation: Formulation::read(&keys)?,
            written: Vec::new(),
        })
    }

    /// An instance with a file `name` is one of several, which go into a folder.
    fn write(&mut self, instance: &Instance, name: Option<String>) -> Result<()> {
        let FormulationArguments { bits, noise, .. } = self.arguments.formulation;
        let (written, is_altered) = (
            self.formulation.apply(instance)?,
            bits.is_some() || noise.is_some_and(|noise| noise > 0.0),
        );
        let is_itself = instance.outline().is_quadratic()
            && instance.has_a_spin_for_each_variable()
            && !is_altered;
        // States are scored on the problem, so a model's constant is not needed.
        let drop_offset = self.options.drop_offset || !is_itself;
        let conversion = Conversion::new(
            &written,
            &WriteOptions {
                drop_offset,
                ..self.options
            },
        )?;
        let sign = instance.sense().apply(written.sense().apply(1.0));
        let path = match name {
            Some(name) => {
                self.arguments
                    .to
                    .join(format!("{}.{}", name, conversion.layout.extension()))
            }
            None => self.arguments.to.clone(),
        };
        refuse_to_replace(&path, self.arguments.force)?;
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).cannot("create", folder)?;
        let scratch = Scratch::new(folder).cannot("write", &path)?;
        conversion.write(scratch.file()).cannot("write", &path)?;
        scratch.publish(&path)?;
        self.written.push(Written {
            file: path.display().to_string(),
            format: conversion.format.name(),
            layout: conversion.layout.name(),
            sign: sign * conversion.sign,
            offset: sign * conversion.offset + 0.0,
            model: (!is_itself).then(|| Model {
                spins: written.spins(),
                own_spins: instance.spins(),
                is_altered,
            }),
            renumbered_from: conversion.renumbered_from(),
        });
        Ok(())
    }
}

fn text(converted: &Converted) -> String {
    let mut text = String::new();
    for Written {
        file,
        format,
        layout,
        sign,
        offset,
        renumbered_from,
        model,
    } in &converted.files
    {
        text += &format!("Wrote {file} (format {format}, layout {layout})");
        if let Some(Model {
            spins, own_spins, ..
        }) = model
        {
            text += &format!(
                ": a quadratic model of {spins} spins, whose first {own_spins} are the problem's"
            );
        } else if (*sign, *offset) != (1.0, 0.0) {
            let minus = if *sign < 0.0 { "minus " } else { "" };
            text += &format!("; the original objective is {minus}this file's");
        }
        if *offset != 0.0 && model.is_none() {
            text += &format!(", plus {offset}");
        }
        if let Some(first) = renumbered_from {
            text += &format!("; variables are numbered from {first}, in their order");
        }
        text.push('\n');
    }
    if let Some(template) = &converted.template {
        text += &format!(
            "Wrote {template}, for kind = \"recorded\". Give each trial a row, with its state, its \
             objective or both.\n\
             A state has a value for each variable of the file, from the lowest number to the \
             highest: 1 or + for up, and -1, 0 or - for down. Where variables have names, the template \
             ends with their order. Or give each variable a column, headed by its original label.\n\
             The objective is the original one."
        );
    }
    text
}
