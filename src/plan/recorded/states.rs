//! States as devices and scripts write them: `+-+`, `101`, `1 -1 1` or `[1, -1, 1]`.

use std::cell::OnceCell;

use spinsweep_ising::Formulation;
use spinsweep_ising::{Instance, State};

const FORMS: &str = "write a value for each spin: 1 or + for up, and -1, 0 or - for down";

/// A problem and its fix.
type Fault = (String, &'static str);

/// Reads the states of one instance: in its own variables, or in the spins of its quadratic form.
pub(super) struct States<'a> {
    pub instance: &'a Instance,
    model_spins: OnceCell<usize>,
}

impl<'a> States<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        Self {
            instance,
            model_spins: OnceCell::new(),
        }
    }

    pub fn read(&self, text: &str) -> Result<State, Fault> {
        let (instance, text) = (self.instance, text.replace('−', "-").to_lowercase());
        if let Some(values) = self.values(&text) {
            return instance.state_of(&values).map_err(|at| {
                let problem = format!("`{}` cannot be {}", instance.name(at), values[at]);
                (
                    problem,
                    "give each variable's own value, or write spins with + and -",
                )
            });
        }
        let mut state = spins(&text)?;
        let (count, own) = (state.spins().len(), instance.spins());
        if count != own && count != self.model_spins() {
            return Err(self.wrong_length(&text, count));
        }
        state.truncate(own);
        Ok(state)
    }

    /// A whole number for each variable, where variables are not just spins.
    fn values(&self, text: &str) -> Option<Vec<i64>> {
        if self.instance.has_a_spin_for_each_variable() {
            return None;
        }
        let whole = |word: &str| {
            word.parse::<f64>()
                .ok()
                .filter(|value| value.fract() == 0.0)
        };
        let values: Option<Vec<_>> = words(text).map(|word| Some(whole(word)? as i64)).collect();
        values.filter(|values| values.len() == self.instance.variables())
    }

    /// No setting of a formulation changes their number.
    fn model_spins(&self) -> usize {
        let model = || Formulation::default().apply(self.instance);
        *self
            .model_spins
            .get_or_init(|| model().map_or(self.instance.spins(), |model| model.spins()))
    }

    fn wrong_length(&self, text: &str, count: usize) -> Fault {
        let (own, model) = (self.instance.variables(), self.model_spins());
        let mut problem = format!("the state has {count} spins, and the instance has {own}");
        if model != own {
            problem += &format!(" variables, or {model} spins in its quadratic form");
        }
        let fix = if count < model && text.starts_with('1') && is_made_of(text, "01") {
            "a spreadsheet or pandas may have dropped its leading zeros: write it with + and -"
        } else {
            "give every spin, in the order that `convert --spec` describes"
        };
        (problem, fix)
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_separator = |letter: char| letter.is_whitespace() || ",;|[]()'\"".contains(letter);
    text.split(is_separator).filter(|word| !word.is_empty())
}

fn is_made_of(word: &str, letters: &str) -> bool {
    word.chars().all(|own| letters.contains(own))
}

fn spins(text: &str) -> Result<State, Fault> {
    let mut words = Vec::from_iter(words(text));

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
    Ok(State::from_ups(values.into_iter().map(|value| value > 0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, spins: usize) -> Result<State, Fault> {
        let family =
            spinsweep_ising::Family::parse("sk-bimodal", &serde_json::json!({ "n": spins }));
        States::of(&family.unwrap().generate(1, 0)).read(text)
    }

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
