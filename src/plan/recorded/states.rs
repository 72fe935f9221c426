//! States as devices and scripts write them: `+-+`, `101`, `1 -1 1` or `[1, -1, 1]`.

use spinsweep_ising::State;

const FORMS: &str = "write a value for each spin: 1 or + for up, and -1, 0 or - for down";

/// The error is a problem and its fix.
pub(super) fn read(text: &str, spins: usize) -> Result<State, (String, &'static str)> {
    let text = text.replace('−', "-").to_lowercase();
    let is_separator = |letter: char| letter.is_whitespace() || ",;|[]()'\"".contains(letter);
    let mut words = Vec::from_iter(text.split(is_separator).filter(|word| !word.is_empty()));
    let is_made_of = |word: &str, letters: &str| word.chars().all(|own| letters.contains(own));
    // Bits are often grouped, as in `0110 1001`.
    if ["01", "+-"]
        .iter()
        .any(|letters| words.iter().all(|word| is_made_of(word, letters)))
    {
        words = words
            .iter()
            .flat_map(|word| word.matches(|_| true))
            .collect();
    }
    let value = |word: &&str| match (*word, word.parse::<f64>()) {
        ("+" | "true", _) | (_, Ok(1.0)) => Ok(1),
        ("false", _) | (_, Ok(0.0)) => Ok(0),
        ("-", _) | (_, Ok(-1.0)) => Ok(-1),
        ("...", _) => Err((
            "the state is cut short with `...`".to_owned(),
            "NumPy abbreviates long arrays: write state.tolist()",
        )),
        _ => {
            let start: String = word.chars().take(20).collect();
            Err((format!("the state has the value `{start}`"), FORMS))
        }
    };
    let values: Vec<i8> = words.iter().map(value).collect::<Result<_, _>>()?;
    if values.contains(&0) && values.contains(&-1) {
        return Err(("the state has both 0 and -1".into(), FORMS));
    }
    if values.len() != spins {
        let problem = format!(
            "the state has {} spins, and the instance has {spins}",
            values.len()
        );
        let may_have_lost_zeros =
            values.len() < spins && text.starts_with('1') && is_made_of(&text, "01");
        let fix = if may_have_lost_zeros {
            "a spreadsheet or pandas may have dropped its leading zeros: write it with + and -"
        } else {
            "give every spin, in the order that `convert --spec` describes"
        };
        return Err((problem, fix));
    }
    Ok(State::from_ups(values.into_iter().map(|value| value > 0)))
}

#[cfg(test)]
mod tests {
    use super::read;

    #[test]
    fn every_spelling_gives_the_same_state() {
        for text in [
            "-++-",
            "0110",
            "01 10",
            "-1 1 1 -1",
            "[-1, 1, 1, -1]",
            "[0 1 1 0]",
            "−1;+1;+1;−1",
            "[-1.  1.  1. -1.]",
            "(False, True, True, False)",
            "- + + -",
        ] {
            assert_eq!(read(text, 4).unwrap().spins(), [-1, 1, 1, -1], "{text}");
        }
    }

    #[test]
    fn what_is_no_state_is_refused_with_its_cause() {
        for (text, cause) in [
            ("110", "leading zeros"),
            ("+++++", "has 5 spins"),
            ("1 0 -1 1", "both 0 and -1"),
            ("1 2 1 1", "value `2`"),
            ("1.1e+10", "value `1.1e+10`"),
            ("[1 -1 ... 1]", "tolist"),
        ] {
            let (problem, fix) = read(text, 4).unwrap_err();
            assert!(
                format!("{problem} {fix}").contains(cause),
                "{text}: {problem}"
            );
        }
    }
}
