//! What can go wrong, and how it is shown.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};
use spinsweep_analysis::TableError;
use spinsweep_ising::SettingError;
use spinsweep_ising::memory::TooLarge;

use crate::location::Location;
use crate::words::for_terminal;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A problem, where it is, and what to do about it.
///
/// It prints as the command prints it: the problem, the lines of the spec that it is in, and the
/// likely fix.
pub struct Error(Box<Fault>);

struct Fault {
    kind: ErrorKind,
    location: Option<Location>,
    problem: String,
    fix: Option<String>,
}

/// What kind of thing went wrong. The command's exit code follows from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input. Nothing has run.
    Input,
    /// Some work failed. What had finished is in the store.
    Failed,
    /// The [`Observer`](crate::Observer) stopped the run. What had finished is in the store.
    Interrupted,
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault {
            location,
            problem,
            fix,
            ..
        } = &*self.0;
        let mut text = match location {
            Some(location) => format!("{location}: {problem}\n{}", excerpt(location)),
            None => format!("{problem}\n"),
        };
        if let Some(fix) = fix {
            text += &format!("fix: {fix}");
        }
        f.write_str(for_terminal(&text).trim_end_matches('\n'))
    }
}

/// The same as `Display`, since this is what a `main` that returns an error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<TableError> for Error {
    fn from(error: TableError) -> Self {
        Self::input(error)
    }
}

impl From<TooLarge> for Error {
    fn from(error: TooLarge) -> Self {
        Self::input(error).fix(TooLarge::FIX)
    }
}

impl From<SettingError> for Error {
    fn from(error: SettingError) -> Self {
        Self::input(error.problem).fix(error.fix)
    }
}

/// The lines round `location`, with the offending part underlined.
fn excerpt(location: &Location) -> String {
    const LONGEST_LINE: usize = 400;
    let is_whole_source = location.span == (0..0);
    if is_whole_source
        || location
            .source
            .text
            .lines()
            .any(|line| line.len() > LONGEST_LINE)
    {
        return String::new();
    }
    let label = LabeledSpan::underline(location.span.clone());
    let source = NamedSource::new(&location.source.name, location.source.text.clone());
    let report =
        miette::Report::new(MietteDiagnostic::new("").with_label(label)).with_source_code(source);
    let mut text = String::new();
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor());
    if handler.render_report(&mut text, report.as_ref()).is_err() {
        return String::new();
    }
    // The heading repeats what our own first line says.
    let lines = text.lines().filter(|line| line.contains(['│', '·']));
    lines.map(|line| format!("{line}\n")).collect()
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    fn new(kind: ErrorKind, location: Option<Location>, problem: impl Display) -> Self {
        Self(Box::new(Fault {
            kind,
            location,
            problem: problem.to_string(),
            fix: None,
        }))
    }

    pub(crate) fn input(problem: impl Display) -> Self {
        Self::new(ErrorKind::Input, None, problem)
    }

    pub(crate) fn at(location: &Location, problem: impl Display) -> Self {
        Self::new(ErrorKind::Input, Some(location.clone()), problem)
    }

    pub(crate) fn failed(problem: impl Display) -> Self {
        Self::new(ErrorKind::Failed, None, problem)
    }

    pub(crate) fn interrupted() -> Self {
        Self::interrupted_with("`run` keeps finished trials, and the same command resumes")
    }

    /// An interrupt, with what became of the work.
    pub(crate) fn interrupted_with(outcome: &str) -> Self {
        Self::new(
            ErrorKind::Interrupted,
            None,
            format!("interrupted; {outcome}"),
        )
    }

    /// A failure to `action` ("read", "write") the file or folder at `path`.
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let failed = Self::failed(format!("cannot {action} {}: {error}", path.display()));
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => failed.fix(
                "the disk is full or a quota is reached. Make room and repeat the command: \
                 what is already stored is kept",
            ),
            _ => failed,
        }
    }

    pub(crate) fn fix(mut self, fix: impl Display) -> Self {
        self.0.fix = Some(fix.to_string()).filter(|fix| !fix.is_empty());
        self
    }

    /// The same fault, met after work has run, when "nothing has run" would be untrue.
    pub(crate) fn after_work(mut self) -> Self {
        if self.0.kind == ErrorKind::Input {
            self.0.kind = ErrorKind::Failed;
        }
        self
    }
}

/// Names the file in an I/O error.
pub(crate) trait IoContext<T> {
    fn cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|error| Error::io(action, path, &error))
    }
}
