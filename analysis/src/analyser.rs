//! Takes in an experiment's trials, and runs its analyses.

use crate::analysis::{Analysis, default_analyses};
use crate::cells::Cells;
use crate::claims::{Claim, Coverage, Judge};
use crate::context::Context;
use crate::curves::{Axis, CurveRequest, Curves, POINT_COLUMNS, Point};
use crate::doubt::{Cause, Doubts};
use crate::error::Error;
use crate::grid::{GridPoint, grid_of};
use crate::input::Input;
use crate::inventory;
use crate::measure::{Defaults, Measure};
use crate::notice::Notice;
use crate::results::Results;
use crate::section::{Frames, Section, name_sections};
use crate::table::{Frame, Table, select};
use crate::tally::Tally;
use crate::target::Target;
use crate::{claims, text};

/// What the results should contain.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub title: String,
    /// A paragraph shown under the title; may be empty.
    pub description: String,
    /// If there are none, those that suit the input are chosen.
    pub analyses: Vec<Analysis>,
    /// Those that suit the input follow the `analyses`, even if there are some.
    pub keeps_defaults: bool,
    pub claims: Vec<Claim>,
    /// Tables that other programs made; see [`Section::attached`].
    pub attachments: Vec<Section>,
    /// The caller's own notices, such as of failed jobs. They come before those of the analyses.
    pub notices: Vec<Notice>,
    /// Names and values that say where the results came from: version, profile, hardware.
    pub provenance: Vec<(String, String)>,
}

/// Collects trials, and then analyses them. Its memory does not grow with the number of trials,
/// except that traces are kept, as all trials are for `best-so-far`, and that under a stopping rule a batch may be held until the
/// batches before it arrive.
#[derive(Debug)]
pub struct Analyser<'a> {
    input: &'a Input,
    contents: Contents,
    /// How many of the contents's analyses are the spec's own. The default ones follow.
    own_analyses: usize,
    grid: Vec<GridPoint>,
    tally: Tally<'a>,
}

impl<'a> Analyser<'a> {
    /// Checks the input, and the analyses and claims against it.
    pub fn new(input: &'a Input, mut contents: Contents) -> Result<Self, Error> {
        input.validate().map_err(Error::Input)?;
        let grid = grid_of(input);
        Analysis::check_each(&contents.analyses, &grid)?;
        let own_analyses = contents.analyses.len();
        if own_analyses == 0 || contents.keeps_defaults {
            let defaults = default_analyses(input, &grid, &contents.analyses)?;
            contents.analyses.extend(defaults);
        }
        for claim in &contents.claims {
            let mut checks = claim.checks.iter();
            checks
                .try_for_each(|check| check.check_labels(&contents.analyses, &grid))
                .map_err(|error| Error::Input(format!("claim {}: {error}", claim.id)))?;
        }
        let measures = measures(&contents.analyses, Defaults::of(input));
        let targets = measures.into_iter().filter_map(Measure::target);
        let targets = targets.chain(
            input
                .cells
                .iter()
                .any(|cell| input.may_lack_results(cell))
                .then_some(Target::Feasible),
        );
        let targets = targets.chain(input.races.values().map(|race| race.target));
        let mut tally = Tally::new(input, targets);
        if contents
            .analyses
            .iter()
            .any(|each| each.kind().needs_courses())
        {
            tally.keep_courses();
        }
        Ok(Self {
            input,
            tally,
            contents,
            own_analyses,
            grid,
        })
    }

    /// Adds consecutive trials of `input.cells[cell]`, numbered from `first_trial`. Batches may
    /// come in any order, each trial once. A refused batch adds nothing.
    ///
    /// Under a stopping rule, push exactly the trials up to the one that brings the last hit.
    pub fn push(&mut self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), Error> {
        self.tally
            .push(cell, first_trial, energies)
            .map_err(Error::Input)
    }

    /// Whether an analysis reads the improvements that trials reported.
    pub fn needs_improvements(&self) -> bool {
        self.tally.keeps_courses()
    }

    /// Adds those of a trial that has been pushed: the seconds and the objective of each, in turn.
    pub fn push_improvements(&mut self, cell: usize, trial: u64, improvements: &[f64]) {
        self.tally.push_improvements(cell, trial, improvements);
    }

    /// Adds one trial's trace, which has an energy for each point of the cell's schedule.
    pub fn push_trace(&mut self, cell: usize, trial: u64, trace: &[f64]) -> Result<(), Error> {
        self.tally
            .push_trace(cell, trial, trace)
            .map_err(Error::Input)
    }

    /// Runs the analyses and judges the claims.
    pub fn finish(self) -> Result<Results, Error> {
        let Self {
            input,
            contents,
            own_analyses,
            grid,
            mut tally,
        } = self;
        tally.finish();
        let cells = Cells::new(input, grid, &tally)?;
        let context = Context::new(input, cells, &tally, !contents.claims.is_empty());
        let mut sections = Vec::new();
        for analysis in &contents.analyses {
            let mut section = analysis.kind().run(&context)?;
            section.widths.retain(|_| analysis.sets_precision);
            section.kind = analysis.kind_name();
            section.is_from_spec = sections.len() < own_analyses;
            sections.push(section);
        }
        sections.extend(contents.attachments);
        name_sections(&mut sections);
        let judge = Judge {
            input,
            analyses: &contents.analyses,
            sections: &sections,
            coverage: Coverage::new(input, &tally),
            assessor: context.assessor(),
        };
        let judged: Vec<_> = contents
            .claims
            .iter()
            .map(|claim| judge.judge(claim))
            .collect();
        sections
            .iter_mut()
            .for_each(|section| (section.findings, section.pooled_findings) = Default::default());

        let cells = &context.cells;
        let about_input = inventory::looks_notice(input)
            .into_iter()
            .chain(inventory::reference_notices(input));
        let notices = (contents.notices.into_iter())
            .chain(inventory::missing_trials_notice(cells)?)
            .chain(inventory::feasibility_notice(input, &tally))
            .chain(about_input.map(Notice::from))
            .chain(inventory::doubts_of_instances(input, tally.targets()).sentences(input))
            .chain(doubt_notices(input, &sections))
            .chain(sections.iter().flat_map(|section| section.notices.clone()))
            .map(|notice| Notice {
                text: text::printable(&notice.text),
                ..notice
            });
        let (summary, summary_table) = summary(&context, &contents.analyses)?;
        let references = inventory::references(input)?;
        Ok(Results {
            title: contents.title,
            description: contents.description,
            provenance: contents.provenance,
            confidence: input.confidence(),
            extent: inventory::extent(input, cells)?,
            notices: text::distinct(notices),
            best_objectives: inventory::best_objectives(cells, &references)?,
            solvers: inventory::solvers(&cells.grid)?,
            summary,
            summary_table,
            references: references.table("references", inventory::REFERENCE_COLUMNS)?,
            reference_rows: references,
            cells_for_report: cells.report_table(tally.targets())?,
            cells: cells.typed_table(tally.targets())?,
            claims: claims::claims_table(&judged)?,
            claim_parts: claims::parts_table(&judged)?,
            verdicts: judged,
            sections,
        })
    }
}

/// The doubts about solvers that the user can mend. Each is told once, as the answer has it or else
/// as the first analysis does: another metric may have another best setting.
fn doubt_notices(input: &Input, sections: &[Section]) -> Vec<Notice> {
    let is_answer = |section: &&Section| matches!(section.frames, Frames::Ranking(_));
    let (answers, others): (Vec<_>, Vec<_>) = sections.iter().partition(is_answer);
    let mut told = Doubts::default();
    for section in answers.into_iter().chain(others) {
        let new = section
            .doubts
            .clone()
            .only(Cause::needs_notice)
            .besides(&told);
        told.inherit(&new);
    }
    told.sentences(input)
}

/// What the analyses measure, each once.
fn measures(analyses: &[Analysis], defaults: Defaults) -> Vec<Measure> {
    let mut measures = Vec::new();
    for measure in analyses
        .iter()
        .filter_map(|each| each.kind().measure(defaults))
    {
        if !measures.contains(&measure) {
            measures.push(measure);
        }
    }
    measures
}

/// Every measure against size for all solvers, and the same as one table.
fn summary(context: &Context, analyses: &[Analysis]) -> Result<(Vec<Curves>, Table), Error> {
    let mut all = Vec::new();
    let mut stacked = Frame::<Point>::new(&[])?.data().clone();
    for measure in measures(analyses, context.defaults) {
        let request = CurveRequest::of_all(measure, Axis::Size);
        let curves = context.curves(request)?.curves.clone();
        stacked.vstack_mut(curves.points.data())?;
        all.push(curves);
    }
    Ok((all, select(&stacked, "summary", POINT_COLUMNS)?))
}
