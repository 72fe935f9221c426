//! `$NAME` and `${NAME}` in a runner's `folder`. A host only reports the values, and they are put in
//! here, so that no shell ever reads the folder's name.

/// The text before the first variable, that variable's name, and the text after it.
fn split(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices('$').find_map(|(at, _)| {
        let after = &text[at + 1..];
        let braced = after.strip_prefix('{');
        let rest = braced.unwrap_or(after);
        let is_other = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
        let (name, rest) = rest.split_at(rest.find(is_other).unwrap_or(rest.len()));
        let rest = braced.map_or(Some(rest), |_| rest.strip_prefix('}'))?;
        name.starts_with(|first: char| !first.is_ascii_digit())
            .then_some((&text[..at], name, rest))
    })
}

pub(super) fn names(text: &str) -> Vec<&str> {
    let parts = std::iter::successors(split(text), |(_, _, rest)| split(rest));
    parts.map(|(_, name, _)| name).collect()
}

/// `values` has one for each of the [`names`].
pub(super) fn expand(mut text: &str, values: &[String]) -> String {
    let (mut expanded, mut values) = (String::new(), values.iter());
    while let Some(((before, _, rest), value)) = split(text).zip(values.next()) {
        expanded.extend([before, value]);
        text = rest;
    }
    expanded + text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_are_variables() {
        let text = "$A/${B_1}x/$(c) $1 ${d:-e} $$F$";
        assert_eq!(names(text), ["A", "B_1", "F"]);
        let values = ["/a", "$A", "f"].map(String::from);
        assert_eq!(expand(text, &values), "/a/$Ax/$(c) $1 ${d:-e} $f$");
    }
}
