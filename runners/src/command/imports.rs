//! The modules that a Python file imports, as far as its lines show without running it.

/// Each by its dotted name. `from a import b` gives `a` and `b`, since `b` may be a module. A name
/// too many does no harm: only those that are files of the user's count.
pub(super) fn modules(source: &str) -> impl Iterator<Item = &str> {
    let statements = source
        .lines()
        .flat_map(|line| line.split('#').next().unwrap_or_default().split([';', ':']));
    statements.flat_map(|statement| {
        let mut words = statement
            .split([' ', '\t', ',', '(', ')'])
            .filter(|word| !word.is_empty());
        let is_import = matches!(words.next(), Some("import" | "from"));
        let is_name = |word: &str| {
            let is_allowed = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
            word.chars().all(is_allowed) && !["import", "as"].contains(&word)
        };
        words.filter(move |word| is_import && is_name(word))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_form_of_import_is_found() {
        let source =
            "import a, b.c\r\nif x: from .d import (e)  # import f\n\timport g; h = 1\nimportant()";
        assert_eq!(
            super::modules(source).collect::<Vec<_>>(),
            ["a", "b.c", ".d", "e", "g"]
        );
    }
}
