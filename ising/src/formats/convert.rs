//! Putting an instance into another format, with the same energy in every state.

use std::io::{self, Write};

use super::{Format, Layout, write};
use crate::instance::Labels;
use crate::terms::{Form, Terms};
use crate::{Instance, SettingError};

/// The most variables that are written as a dense matrix.
const MOST_DENSE: usize = 40_000;

/// How to write an instance. What is left out is chosen to suit it.
#[derive(Clone, Copy, Debug, Default)]
pub struct WriteOptions {
    /// What the numbers are to mean.
    pub format: Option<Format>,
    /// How they are to be arranged.
    pub layout: Option<Layout>,
    /// Whether a constant that the layout cannot hold may be left out.
    pub drop_offset: bool,
}

/// An instance that is ready to be written.
pub struct Conversion<'a> {
    /// What the numbers will mean.
    pub format: Format,
    /// How they will be arranged.
    pub layout: Layout,
    /// The instance's objective is `sign` × the file's + `offset`.
    pub sign: f64,
    /// See `sign`. It is 0 unless [`WriteOptions::drop_offset`] is set.
    pub offset: f64,
    terms: Terms,
    labels: &'a Labels,
}

impl<'a> Conversion<'a> {
    /// Fails if the format or the layout cannot hold the instance.
    pub fn new(instance: &'a Instance, options: &WriteOptions) -> Result<Self, SettingError> {
        if instance.structure().is_some() {
            let problem = "no layout holds constraints, integers or long terms";
            return Err(SettingError::new(
                "layout",
                problem,
                "write the problem's quadratic form",
            ));
        }
        let source = instance.terms();
        let format = options
            .format
            .unwrap_or(match (options.layout, source.form) {
                (Some(Layout::Qbsolv), _) | (_, Form::Binary) => Format::Qubo,
                (_, Form::Ising | Form::Spin) => Format::Spin,
                // As a QUBO, which dimod reads, a cut needs no offset.
                (None | Some(Layout::Triples | Layout::DimodJson), Form::Cut) => Format::Qubo,
                (_, Form::Cut) => Format::Maxcut,
            });
        let layout = options.layout.unwrap_or(match format {
            Format::Ising | Format::Spin | Format::Qubo => Layout::Triples,
            _ => Layout::EdgeList,
        });
        let refuse = |problem: String, fix: &str| Err(SettingError::new("layout", problem, fix));
        let (format_name, layout_name) = (format.name(), layout.name());
        match (layout, format) {
            (Layout::Qbsolv, Format::Qubo) | (Layout::DimodJson, Format::Qubo | Format::Spin) => {}
            (Layout::Qbsolv | Layout::DimodJson, _) => {
                return refuse(
                    format!("the layout `{layout_name}` cannot hold the format `{format_name}`"),
                    "use the format `qubo`, or another layout",
                );
            }
            (Layout::Matrix | Layout::Npy, _) if instance.spins() > MOST_DENSE => {
                return refuse(
                    format!("a dense matrix is limited to {MOST_DENSE} variables"),
                    "use the layout `matrix-market`",
                );
            }
            _ => {}
        }
        let mut terms = source.restated(format.form(), format.sense());
        if format == Format::Maxcut && terms.linear.iter().any(|&field| field != 0.0) {
            return refuse(
                "a cut cannot express this instance's fields".into(),
                "use the format `spin` or `qubo`",
            );
        }
        let sign = source.sense.apply(format.sense().apply(1.0));
        let mut offset = 0.0;
        if layout != Layout::DimodJson {
            offset = sign * std::mem::take(&mut terms.offset) + 0.0;
        }
        if offset != 0.0 && !options.drop_offset {
            return refuse(
                format!(
                    "as `{format_name}` the objective has a constant, {offset}, which the layout `{layout_name}` cannot hold"
                ),
                "write dimod JSON, or accept shifted objectives with --drop-offset",
            );
        }
        Ok(Self {
            format,
            layout,
            sign,
            offset,
            terms,
            labels: instance.labels(),
        })
    }

    /// The number that the file gives its first variable, if it cannot keep the labels.
    pub fn renumbered_from(&self) -> Option<u64> {
        let first = write::first_number(self.layout, self.labels)?;
        let is_kept =
            (0..self.terms.linear.len()).all(|i| self.labels.number(i) == Some(first + i as u64));
        (!is_kept).then_some(first)
    }

    /// Writes the file.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        write::write(&self.terms, self.labels, self.format, self.layout, &mut out)?;
        out.flush()
    }
}
