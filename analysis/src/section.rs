//! The result of one analysis.

use std::collections::{BTreeMap, BTreeSet};

use crate::curves::{Curves, ScoredCurves};
use crate::derived::Derived;
use crate::doubt::{Cause, Doubts};
use crate::finding::Finding;
use crate::frames::{
    ChainLevels, CollapsePoint, CollapseSpread, Comparison, Exponent, GapCurves, Histogram,
    InstanceResult, Law, PerformanceProfile, PooledTemperature, Ranking, ScalingFit, SparsityFit,
    SparsityTemperature, Times, Traces, Trend,
};
use crate::input::Group;
use crate::notice::Notice;
use crate::table::{Frame, Table};
use crate::text;

/// The result of one `[[analysis]]` or `[[attachment]]`.
#[derive(Clone, Debug)]
pub struct Section {
    /// The `name` that the spec gives the analysis.
    pub name: Option<String>,
    /// The kind of its analysis; empty for an attachment.
    pub kind: &'static str,
    /// Whether its analysis is one of the spec's own. Those come first.
    pub is_from_spec: bool,
    pub title: String,
    pub description: String,
    /// Unique among the sections, and safe as an anchor or as the stem of a file.
    pub id: String,
    /// The tables that users get. An analysis names each by a suffix, which may be empty, and
    /// the section's `id` is then put in front.
    pub tables: Vec<Table>,
    pub frames: Frames,
    pub derived: Vec<Derived>,
    pub(crate) notices: Vec<Notice>,
    /// The doubts of all its results together.
    pub(crate) doubts: Doubts,
    pub(crate) findings: Vec<Finding>,
    /// If the findings are of single instances only because the spec names no axis: those of each
    /// problem and size, which comparisons use.
    pub(crate) pooled_findings: Vec<Finding>,
    /// The relative half-width of each interval on a cost, with its group.
    pub(crate) widths: Vec<(Group, f64)>,
}

/// The frames that a report draws a section from.
#[derive(Clone, Debug)]
pub enum Frames {
    Curves(Curves),
    Instances {
        curves: Curves,
        /// A row for each point of `curves`.
        results: Frame<InstanceResult>,
    },
    Tuning {
        best: Curves,
        /// The curves along each setting that varies.
        along: Vec<Curves>,
    },
    Scaling {
        curves: Curves,
        fits: Frame<ScalingFit>,
        exponents: Frame<Exponent>,
        trends: Frame<Trend>,
        /// For each problem, the one law by which all its solvers are shown.
        laws: BTreeMap<String, Law>,
    },
    Timing {
        curves: Curves,
        /// A row for each point of `curves`.
        times: Frame<Times>,
    },
    Ranking(Ranking),
    Comparison(Comparison),
    PerformanceProfile(PerformanceProfile),
    Gap(GapCurves),
    Traces(Traces),
    Equilibrium {
        chains: ChainLevels,
        /// A row for each level of `chains`.
        histograms: Frame<Histogram>,
    },
    TemperatureFit {
        chains: ChainLevels,
        temperatures: Frame<SparsityTemperature>,
        fits: Frame<SparsityFit>,
        pooled: Frame<PooledTemperature>,
    },
    Collapse {
        chains: ChainLevels,
        points: Frame<CollapsePoint>,
        spreads: Frame<CollapseSpread>,
    },
    /// The section's table, if it has one, was made by another program.
    Attachment,
}

impl Section {
    pub(crate) fn new(name: Option<&str>, title: String, frames: Frames) -> Self {
        Self {
            name: name.map(String::from),
            kind: "",
            is_from_spec: false,
            title,
            description: String::new(),
            id: String::new(),
            tables: Vec::new(),
            frames,
            derived: Vec::new(),
            notices: Vec::new(),
            doubts: Doubts::default(),
            findings: Vec::new(),
            pooled_findings: Vec::new(),
            widths: Vec::new(),
        }
    }

    /// A section for a table that another program made, or for the reason why there is none.
    pub fn attached(title: &str, description: &str, table: Result<Table, String>) -> Self {
        let mut section = Self::new(None, title.into(), Frames::Attachment);
        section.description = description.into();
        match table {
            Ok(table) => section.tables.push(table),
            Err(why) => section
                .notices
                .push(Notice::left_out(&format!("{title}. {why}"))),
        }
        section
    }

    /// Takes on the notices and doubts of curves that it shows or is derived from.
    pub(crate) fn inherit(&mut self, scored: &ScoredCurves) {
        self.notify(scored.notices.clone());

        let all = Doubts::of_all(scored.points.iter().map(|point| &point.best.doubts));
        // Along a setting, most points are not the solver's best, so their edges call for nothing.
        // Nor do those of a target that asks for nothing.
        let is_of_best = scored.curves.axis.key().is_none() && !all.is_void();
        (self.doubts).inherit(&all.only(|cause| is_of_best || !matches!(cause, Cause::Edge(_))));
    }

    pub(crate) fn notify(&mut self, notices: impl IntoIterator<Item = String>) {
        self.notices.extend(notices.into_iter().map(Notice::from));
    }
}

/// Hands out file stems that differ from each other and from those of a report's fixed parts.
pub struct FileStems(BTreeSet<String>);

impl Default for FileStems {
    fn default() -> Self {
        let reserved = [
            "claims",
            "summary",
            "notices",
            "references",
            "solvers",
            "cells",
            "method",
        ];
        Self(reserved.map(String::from).into())
    }
}

impl FileStems {
    /// `wanted-suffix`, made safe for a file, and numbered if it is taken.
    pub fn take(&mut self, wanted: &str, suffix: &str) -> String {
        let mut parts = vec![text::slug(wanted), text::slug(suffix)];
        parts.retain(|part| !part.is_empty());
        let stem = if parts.is_empty() {
            "analysis".to_owned()
        } else {
            parts.join("-")
        };
        let (mut name, mut copy) = (stem.clone(), 1);
        while !self.0.insert(name.clone()) {
            copy += 1;
            name = format!("{stem}-{copy}");
        }
        name
    }
}

/// Gives every section and table a name of its own, and drops the tables that have no rows.
pub(crate) fn name_sections(sections: &mut [Section]) {
    let (mut ids, mut tables) = (FileStems::default(), FileStems::default());
    for section in sections {
        section.id = ids.take(section.name.as_ref().unwrap_or(&section.title), "");
        section.tables.retain(|table| !table.is_empty());
        for table in &mut section.tables {
            table.set_name(tables.take(&section.id, table.name()));
        }
    }
}
