//! Names that users type: how they are compared, and what to suggest for a wrong one.

/// The form in which keywords are compared: `SK_Gaussian` is `sk-gaussian`.
pub fn keyword(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// The choice that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let distances = choices
        .into_iter()
        .map(|choice| (strsim::osa_distance(&word, &choice.to_lowercase()), choice));
    let (distance, choice) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= word.len().max(choice.len()).div_ceil(3)).then_some(choice)
}

/// The fix for a `word` that is none of `choices`: the nearest one, or else a list of them.
pub fn suggest<S: AsRef<str>>(word: &str, choices: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 20;
    let choices: Vec<S> = choices.into_iter().collect();
    if let Some(choice) = nearest(word, choices.iter().map(S::as_ref)) {
        return did_you_mean(choice);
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

/// The fix for a misspelling of `choice`.
pub fn did_you_mean(choice: &str) -> String {
    format!("did you mean `{choice}`?")
}
