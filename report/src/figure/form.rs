//! The forms of a figure that can be had beside its SVG.

use std::collections::BTreeSet;
use std::str::FromStr;

use spinsweep_analysis::text::printable;
use spinsweep_ising::names::{keyword, suggest};

use super::model::Figure;
use super::typeface::can_print;
use super::{layout, pdf, png};
use crate::error::Error;
use crate::text::code_of;

/// A kind of file for figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// Always written.
    Svg,
    Pdf,
    Png,
}

impl Form {
    pub(crate) const ALL: [Self; 3] = [Self::Svg, Self::Pdf, Self::Png];

    /// Also the ending of its files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }
}

impl FromStr for Form {
    /// What to write instead.
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name = keyword(name.trim());
        let known = Self::ALL.into_iter().find(|form| form.name() == name);
        known.ok_or_else(|| suggest(&name, Self::ALL.map(Self::name)))
    }
}

/// The file of a figure that the palette has dressed.
pub(crate) fn print(figure: &Figure, form: Form) -> Result<Vec<u8>, Error> {
    let in_our_font = || {
        let mut figure = figure.clone();
        for text in figure.texts() {
            let shown = |c: char| if can_print(c) { c.into() } else { code_of(c) };
            *text = printable(text).chars().map(shown).collect();
        }
        layout::lay_out(&figure)
    };
    match form {
        Form::Svg => super::svg(&layout::lay_out(figure), &figure.caption).map(String::into_bytes),
        Form::Pdf => pdf::pdf(&in_our_font()),
        Form::Png => png::png(&in_our_font()),
    }
}

/// The characters that PDF and PNG can show only by their codes.
pub(crate) fn missing_characters(mut figure: Figure) -> BTreeSet<char> {
    let text: String = figure.texts().map(|text| printable(text)).collect();
    text.chars().filter(|&c| !can_print(c)).collect()
}
