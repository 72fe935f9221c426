//! Warnings that a report shows beside its results.

/// Something that a reader must know to trust the results.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
pub struct Notice {
    pub text: String,
    /// Whether a part of the spec is missing from the results. The index of reports repeats these.
    pub is_omission: bool,
    /// The topic of the doubt that it tells of, if it tells of one.
    pub topic: Option<String>,
}

impl Notice {
    /// Says that `what` is missing from the results.
    pub fn left_out(what: &str) -> Self {
        Self {
            is_omission: true,
            ..format!("Left out: {what}").into()
        }
    }
}

impl From<String> for Notice {
    fn from(text: String) -> Self {
        Self {
            text,
            is_omission: false,
            topic: None,
        }
    }
}
