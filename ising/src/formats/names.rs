//! The formats and the layouts, and what each is called.

use crate::names::{keyword, suggest};
use crate::terms::Form;
use crate::{Sense, SettingError};

/// What the numbers in a file mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// The physicist's sign, as in the paper.
    Ising,
    /// The sign of dimod and OpenJij.
    Spin,
    /// Bits, with each line counted once.
    Qubo,
    /// A graph to cut.
    Maxcut,
    /// One triangle of a symmetric matrix, to minimise.
    Biqmac,
    /// One triangle of a symmetric matrix, to maximise.
    Orlib,
    /// Whatever the file states: its variables, its objective and its constraints.
    Problem,
}

impl Format {
    /// The formats that a user can name.
    pub const ALL: [Self; 6] = [
        Self::Ising,
        Self::Spin,
        Self::Qubo,
        Self::Maxcut,
        Self::Biqmac,
        Self::Orlib,
    ];

    /// The format with this name, in any letter case.
    pub fn parse(name: &str) -> Result<Self, SettingError> {
        find("format", name, Self::ALL, Self::name)
    }

    /// The name that specs and flags use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ising => "ising",
            Self::Spin => "spin",
            Self::Qubo => "qubo",
            Self::Maxcut => "maxcut",
            Self::Biqmac => "biqmac",
            Self::Orlib => "orlib",
            Self::Problem => "problem",
        }
    }

    /// The objective, in words.
    pub fn objective(self) -> &'static str {
        match self {
            Self::Ising => "-ΣJss - Σhs over spins ±1",
            Self::Spin => "+ΣJss + Σhs over spins ±1",
            Self::Qubo => "Σwxx over bits, each entry counted once",
            Self::Maxcut => "the weight of the cut",
            Self::Biqmac | Self::Orlib => "x'Qx over bits, a line `i j w` counted twice",
            Self::Problem => "the objective that the file states",
        }
    }

    /// Whether the objective is minimised or maximised, unless the user says otherwise.
    pub fn sense(self) -> Sense {
        match self {
            Self::Maxcut | Self::Orlib => Sense::Maximise,
            _ => Sense::Minimise,
        }
    }

    pub(super) fn form(self) -> Form {
        match self {
            Self::Ising => Form::Ising,
            Self::Spin => Form::Spin,
            Self::Qubo | Self::Biqmac | Self::Orlib | Self::Problem => Form::Binary,
            Self::Maxcut => Form::Cut,
        }
    }

    /// How many times a line `i j w` counts.
    pub(super) fn line_count(self) -> f64 {
        match self {
            Self::Biqmac | Self::Orlib => 2.0,
            _ => 1.0,
        }
    }
}

/// How the numbers in a file are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// `n m`, then `m` triples numbered from 1. A count may come before several of these.
    EdgeList,
    /// Lines of `i j w`. Under a `# vartype` line, this is dimod's text.
    Triples,
    /// A `p qubo` line, then triples numbered from 0.
    Qbsolv,
    /// What dimod's `to_serializable` gives.
    DimodJson,
    /// A Matrix Market file.
    MatrixMarket,
    /// A square matrix as text.
    Matrix,
    /// A square NumPy array.
    Npy,
    /// Lines of `i j`: edges of weight 1.
    Pairs,
    /// A `p edge` line, then lines `e i j`.
    Dimacs,
    /// Lines of `u v {'weight': w}`.
    Networkx,
    /// A Python dict or list of terms, or the same in JSON.
    PythonTerms,
    /// The JSON format of Los Alamos.
    Bqpjson,
    /// What dimod's `to_file` gives.
    DimodBinary,
    /// What SciPy's `save_npz` gives.
    ScipySparse,
    /// The LP format of CPLEX and Gurobi.
    Lp,
    /// The format of the pseudo-Boolean competitions.
    Opb,
    /// DIMACS CNF.
    Cnf,
    /// Weighted CNF, in the old style or the new.
    Wcnf,
    /// What `to_file` gives for dimod's constrained model.
    DimodConstrained,
}

impl Layout {
    /// The layouts that can be written. The others are only read.
    pub const ALL: [Self; 7] = [
        Self::EdgeList,
        Self::Triples,
        Self::Qbsolv,
        Self::DimodJson,
        Self::MatrixMarket,
        Self::Matrix,
        Self::Npy,
    ];

    /// The layout with this name, in any letter case.
    pub fn parse(name: &str) -> Result<Self, SettingError> {
        find("layout", name, Self::ALL, Self::name)
    }

    /// The name that flags use.
    pub fn name(self) -> &'static str {
        match self {
            Self::EdgeList => "edge-list",
            Self::Triples => "triples",
            Self::Qbsolv => "qbsolv",
            Self::DimodJson => "dimod-json",
            Self::MatrixMarket => "matrix-market",
            Self::Matrix => "matrix",
            Self::Npy => "npy",
            Self::Pairs => "pairs",
            Self::Dimacs => "dimacs",
            Self::Networkx => "networkx",
            Self::PythonTerms => "python-terms",
            Self::Bqpjson => "bqpjson",
            Self::DimodBinary => "dimod-binary",
            Self::ScipySparse => "scipy-sparse",
            Self::Lp => "lp",
            Self::Opb => "opb",
            Self::Cnf => "cnf",
            Self::Wcnf => "wcnf",
            Self::DimodConstrained => "dimod-constrained",
        }
    }

    /// The usual ending of a file's name. It plays no part in reading.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Qbsolv => "qubo",
            Self::DimodJson => "json",
            Self::MatrixMarket => "mtx",
            Self::Matrix => "csv",
            Self::Npy => "npy",
            _ => "txt",
        }
    }
}

fn find<T: Copy, const N: usize>(
    key: &str,
    typed: &str,
    all: [T; N],
    name: fn(T) -> &'static str,
) -> Result<T, SettingError> {
    let letters = |name: &str| keyword(name).replace('-', "");
    let found = all
        .into_iter()
        .find(|&one| letters(name(one)) == letters(typed));
    found.ok_or_else(|| {
        SettingError::new(
            key,
            format!("unknown {key} `{typed}`"),
            suggest(typed, all.map(name)),
        )
    })
}
