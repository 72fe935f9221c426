//! What can go wrong, sorted by the exit code that it earns, and how it is shown.

use std::fmt::Display;
use std::io;
use std::path::Path;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};

use crate::spec::Place;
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
    place: Option<Place>,
    problem: String,
    fix: Option<String>,
}

impl Fault {
    fn new(place: Option<Place>, problem: impl Display) -> Box<Self> {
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
fn excerpt(place: &Place) -> String {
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

    pub fn at(place: &Place, problem: impl Display) -> Self {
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

/// The choice that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    word: &str,
    choices: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    let distances = choices
        .into_iter()
        .map(|choice| (strsim::osa_distance(&word, &choice.to_lowercase()), choice));
    let (distance, choice) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= word.len().max(choice.len()).div_ceil(3)).then_some(choice)
}

/// The fix for a `word` that is none of `choices`.
pub(crate) fn suggest<S: AsRef<str>>(word: &str, choices: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 20;
    let choices: Vec<S> = choices.into_iter().collect();
    if let Some(choice) = nearest(word, choices.iter().map(S::as_ref)) {
        return format!("did you mean `{choice}`?");
    }
    let listed: Vec<_> = choices
        .iter()
        .take(MOST_LISTED)
        .map(|choice| format!("`{}`", choice.as_ref()))
        .collect();
    match choices.len() {
        0 => "there is none to choose from".into(),
        1..=MOST_LISTED => format!("use one of {}", listed.join(", ")),
        _ => format!("use one of {}, …", listed.join(", ")),
    }
}
