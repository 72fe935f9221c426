//! What can go wrong, sorted by the exit code that it earns, and how it is shown.

use std::fmt::Display;
use std::io;
use std::path::Path;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};

use crate::spec::Location;
use crate::terminal::printable;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Error {
    /// Bad input; nothing ran.
    Input(Box<Fault>),
    /// Some work failed.
    Failed(Box<Fault>),
    Interrupted,
    /// Whoever read our output has stopped, as `head` does.
    OutputClosed,
}

/// A problem, where it is and what to do about it.
#[derive(Debug)]
pub(crate) struct Fault {
    place: Option<Location>,
    problem: String,
    fix: Option<String>,
}

impl Fault {
    fn new(place: Option<Location>, problem: impl Display) -> Box<Self> {
        Box::new(Self {
            place,
            problem: problem.to_string(),
            fix: None,
        })
    }

    fn render(&self) -> String {
        let mut text = match &self.place {
            Some(place) => format!("error: {place}: {}\n{}", self.problem, excerpt(place)),
            None => format!("error: {}\n", self.problem),
        };
        if let Some(fix) = &self.fix {
            text += &format!("fix: {fix}\n");
        }
        printable(&text)
    }
}

/// The lines round `place`, with the offending part underlined.
fn excerpt(place: &Location) -> String {
    const LONGEST_LINE: usize = 400;
    let is_whole_source = place.span == (0..0);
    if is_whole_source
        || place
            .source
            .text
            .lines()
            .any(|line| line.len() > LONGEST_LINE)
    {
        return String::new();
    }
    let label = LabeledSpan::underline(place.span.clone());
    let source = NamedSource::new(&place.source.name, place.source.text.clone());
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
    pub fn input(problem: impl Display) -> Self {
        Self::Input(Fault::new(None, problem))
    }

    pub fn at(place: &Location, problem: impl Display) -> Self {
        Self::Input(Fault::new(Some(place.clone()), problem))
    }

    pub fn failed(problem: impl Display) -> Self {
        Self::Failed(Fault::new(None, problem))
    }

    /// A failure to `action` ("read", "write") the file or folder at `path`.
    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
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

    pub fn fix(self, fix: impl Display) -> Self {
        self.maybe_fix(Some(fix))
    }

    pub fn maybe_fix(mut self, fix: Option<impl Display>) -> Self {
        if let (Self::Input(fault) | Self::Failed(fault), Some(fix)) = (&mut self, fix) {
            fault.fix = Some(fix.to_string()).filter(|fix| !fix.is_empty());
        }
        self
    }

    /// The same fault, met after work has run, when exit code 2 would be untrue.
    pub fn after_work(self) -> Self {
        match self {
            Self::Input(fault) => Self::Failed(fault),
            other => other,
        }
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::OutputClosed => 0,
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted => 130,
        }
    }

    /// The text for stderr.
    pub fn render(&self) -> String {
        match self {
            Self::Input(fault) | Self::Failed(fault) => fault.render(),
            Self::Interrupted => {
                "interrupted; `run` keeps finished trials, and the same command resumes\n".into()
            }
            Self::OutputClosed => String::new(),
        }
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
