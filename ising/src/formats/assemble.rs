//! From the numbers that a layout gave to instances, by what the format says they mean.

use super::long_terms::with_long_terms;
use super::mirrors::{Mirrors, ROUNDING, count_pairs_once};
use super::{Contents, Format, Layout, ReadError, ReadOptions, Result};
use crate::instance::Labels;
use crate::pairs::{Pairs, Triple, merge_repeats};
use crate::terms::{Form, MOST_MAGNITUDE, Terms};
use crate::{Instance, MAX_COUPLINGS, Problem, Sense};

/// A file whose layout has been read.
pub(super) struct Parsed {
    pub layout: Layout,
    /// The format, if the file states it.
    pub stated: Option<Format>,
    /// The format that files of its kind have, and the line that shows the kind. The user may
    /// overrule it.
    pub usual: Option<(Format, usize)>,
    pub instances: Vec<Raw>,
    /// In their place, for a file that states a whole problem.
    pub problem: Option<Problem>,
    pub notes: Vec<String>,
}

/// What the entries of a [`Raw`] are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// Lines of `i j w`.
    Lines,
    /// All the entries of a matrix.
    Matrix,
    /// One triangle of a symmetric matrix.
    Triangle,
}

/// The numbers of one instance, as they stand in the file.
pub(super) struct Raw {
    pub shape: Shape,
    pub size: usize,
    pub labels: Labels,
    /// Finite weights, at positions below `size`.
    pub entries: Vec<Triple>,
    /// Couplings of a variable with itself, where the linear terms are given apart, as in `(h, J)`.
    /// The square of a spin is 1, and that of a bit is the bit.
    pub squares: Vec<Triple>,
    /// Each has a weight, and three or more positions.
    pub long_terms: Vec<(f64, Vec<u32>)>,
    pub offset: f64,
    /// The line of each row of a matrix, where it has lines.
    pub row_lines: Vec<usize>,
}

impl Parsed {
    pub fn one(layout: Layout, raw: Raw) -> Self {
        Self {
            layout,
            stated: None,
            usual: None,
            instances: vec![raw],
            problem: None,
            notes: Vec::new(),
        }
    }

    pub fn interpret(mut self, options: &ReadOptions) -> Result<Contents> {
        if let Some(scale) = options
            .scale
            .filter(|scale| !(scale.is_finite() && *scale > 0.0))
        {
            let fix = "give a number above 0; the format and `maximize` set the sign";
            return Err(ReadError::new(None, format!("the scale is {scale}"), fix));
        }
        let format = match (self.stated, options.format) {
            (Some(stated), Some(given)) if stated != given => {
                let (stated, given) = (stated.name(), given.name());
                let problem = format!("the file states the format `{stated}`, not `{given}`");
                return Err(ReadError::new(None, problem, "leave the format out"));
            }
            (Some(format), _) | (_, Some(format)) => format,
            (None, None) => match self.usual {
                Some((format, _)) => format,
                None => return Err(self.ask_for_format()),
            },
        };
        if let Some((usual, line)) = self.usual.filter(|&(usual, _)| usual != format) {
            let (usual, given) = (usual.name(), format.name());
            self.notes.push(format!("line {line} shows a file of the format `{usual}`, but it is read as `{given}`; leave the format out unless that is meant"));
        }
        let sense = if options.maximize {
            Sense::Maximise
        } else {
            format.sense()
        };
        let (is_one, mut instances) = (self.instances.len() == 1, Vec::new());
        if let Some(mut problem) = self.problem {
            problem.sense = if options.maximize {
                Sense::Maximise
            } else {
                problem.sense
            };
            problem
                .objective
                .iter_mut()
                .for_each(|term| term.0 *= options.scale.unwrap_or(1.0));
            instances.push(problem.build()?);
        }
        for (number, mut raw) in (1..).zip(self.instances) {
            let mut note = |note: String| {
                self.notes.push(if is_one {
                    note
                } else {
                    format!("#{number}: {note}")
                });
            };
            if let Some(scale) = options.scale {
                raw.scale(scale);
            }
            instances.push(raw.build(format, sense, options.pairs_once, &mut note)?);
        }
        Ok(Contents {
            instances,
            layout: self.layout,
            format,
            packing: Vec::new(),
            notes: self.notes,
        })
    }

    fn ask_for_format(mut self) -> ReadError {
        let (mut raw, layout) = (self.instances.swap_remove(0), self.layout.name());
        let has_pairs_once = raw.shape != Shape::Matrix || raw.keep_one_triangle().is_ok();
        let mut fix = "give one of these with --format, or with `format =` in a spec:".to_owned();
        for format in Format::ALL {
            if has_pairs_once || format.form() == Form::Binary {
                let (name, verb) = (format.name(), format.sense().verb());
                fix += &format!("\n  {name:<7} {verb} {}", format.objective());
            }
        }
        let problem =
            format!("the layout is `{layout}`, but the file does not say what its numbers mean");
        ReadError::new(None, problem, fix)
    }
}

impl Raw {
    pub fn new(shape: Shape, size: usize, labels: Labels, entries: Vec<Triple>) -> Self {
        Self {
            shape,
            size,
            labels,
            entries,
            squares: Vec::new(),
            long_terms: Vec::new(),
            offset: 0.0,
            row_lines: Vec::new(),
        }
    }

    /// Adds the linear terms of a matrix of couplings, whose diagonal then holds squares.
    pub fn add_fields(&mut self, fields: Vec<f64>) {
        self.squares = self.entries.extract_if(.., |(i, j, _)| i == j).collect();
        self.entries
            .extend((0..).zip(fields).map(|(i, field)| (i, i, field)));
    }

    /// Multiplies the objective, with its constant.
    pub fn scale(&mut self, factor: f64) {
        let entries = self.entries.iter_mut().chain(&mut self.squares);
        entries.for_each(|entry| entry.2 *= factor);
        self.long_terms.iter_mut().for_each(|term| term.0 *= factor);
        self.offset *= factor;
    }

    fn build(
        mut self,
        format: Format,
        sense: Sense,
        pairs_once: bool,
        note: &mut impl FnMut(String),
    ) -> Result<Instance> {
        let form = format.form();
        self.resolve_squares(form, note);
        let magnitude: f64 = self.entries.iter().map(|entry| entry.2.abs()).sum();
        if magnitude + self.offset.abs() > MOST_MAGNITUDE {
            let problem = format!(
                "the weights add up to more than the limit of {MOST_MAGNITUDE:e}, so sums could overflow"
            );
            return Err(ReadError::new(
                None,
                problem,
                "divide them all by one factor",
            ));
        }
        // A short header can state very many variables.
        crate::memory::check(
            crate::memory::instance_bytes(self.size, 0) + 12 * self.entries.len() as u64,
        )?;
        if pairs_once {
            count_pairs_once(&mut self.entries, &self.labels)?;
        }
        let times = match self.shape {
            Shape::Lines => format.line_count(),
            _ if pairs_once && form == Form::Binary => format.line_count(),
            Shape::Triangle if form == Form::Binary => 2.0,
            Shape::Matrix if form != Form::Binary => self.keep_one_triangle().map(|()| 1.0)?,
            _ => 1.0,
        };
        let (listed, is_list) = (self.entries.len(), self.shape != Shape::Matrix);
        let is_mirrored = is_list && Mirrors::of(&mut self.entries).are_everywhere();
        merge_repeats(&mut self.entries);
        if is_mirrored {
            note(
                "every pair is listed twice, once each way, and the two weights are added; to count \
                 them once, give --pairs-once (`pairs-once = true` in a spec, `pairs_once=True` in a `Model`)"
                    .into(),
            );
        } else if is_list && self.entries.len() < listed {
            let repeats = listed - self.entries.len();
            note(format!(
                "{repeats} of the {listed} entries repeat a pair, and are added to it"
            ));
        }
        let (mut linear, mut loops) = (vec![0.0; self.size], 0);
        self.entries.retain_mut(|(i, j, weight)| {
            if i != j {
                *weight *= times;
            } else if form == Form::Cut {
                loops += usize::from(*weight != 0.0);
            } else {
                linear[*i as usize] = *weight + 0.0;
            }
            i != j
        });
        if loops > 0 {
            note(format!(
                "edges from a vertex to itself are never cut, and count for nothing: there are {loops}"
            ));
        }
        if self.entries.len() > MAX_COUPLINGS {
            let problem = format!("the couplings are over the limit of {MAX_COUPLINGS}");
            return Err(ReadError::new(None, problem, "split the problem"));
        }
        let pairs = Pairs::from_merged(self.size, &self.entries);
        let terms = Terms {
            form,
            sense,
            pairs,
            linear,
            offset: self.offset,
        };
        match self.long_terms.is_empty() {
            true => Ok(Instance::new(terms, self.labels)),
            false => with_long_terms(&terms, &self.labels, self.long_terms, format),
        }
    }

    fn resolve_squares(&mut self, form: Form, note: &mut impl FnMut(String)) {
        let sign = match form {
            Form::Spin => 1.0,
            Form::Ising => -1.0,
            Form::Binary | Form::Cut => return self.entries.append(&mut self.squares),
        };
        merge_repeats(&mut self.squares);
        if self.squares.iter().any(|square| square.2 != 0.0) {
            let constant = sign * self.squares.iter().map(|square| square.2).sum::<f64>();
            self.offset += constant;
            note(format!(
                "couplings of a spin with itself are no fields, since s × s is 1: they add the constant {constant}"
            ));
        }
    }

    /// Leaves each pair of a symmetric or a triangular matrix once, and refuses any other.
    fn keep_one_triangle(&mut self) -> Result<()> {
        let has = |side: fn(&u32, &u32) -> bool| {
            self.entries.iter().any(|(i, j, w)| side(i, j) && *w != 0.0)
        };
        if !has(u32::lt) || !has(u32::gt) {
            return Ok(());
        }
        let mut lower: Vec<Triple> = self.entries.extract_if(.., |(i, j, _)| i > j).collect();
        merge_repeats(&mut lower);
        merge_repeats(&mut self.entries);
        let mut upper = self.entries.iter().filter(|(i, j, w)| i != j && *w != 0.0);
        let mut lower = lower.iter().filter(|entry| entry.2 != 0.0);
        loop {
            let (above, below) = (upper.next(), lower.next());
            let Some((i, j)) = above
                .into_iter()
                .chain(below)
                .map(|&(i, j, _)| (i, j))
                .min()
            else {
                return Ok(());
            };
            let weight = |entry: Option<&Triple>| {
                entry.filter(|e| (e.0, e.1) == (i, j)).map_or(0.0, |e| e.2)
            };
            let (above, below) = (weight(above), weight(below));
            if (above - below).abs() > ROUNDING * above.abs() {
                let (row, column) = (i + 1, j + 1);
                let problem = format!(
                    "the matrix is neither symmetric nor triangular: row {row}, column {column} has \
                     {above}, and row {column}, column {row} has {below}"
                );
                let fix = "give each pair once, or the same twice; only a QUBO adds the two";
                return Err(ReadError::new(
                    self.row_lines.get(j as usize).copied(),
                    problem,
                    fix,
                ));
            }
        }
    }
}
