//! From a state to the user's variables, and back.

use serde_json::Value;

use super::{Instance, name};
use crate::state::State;
use crate::structure::Encoding;
use crate::terms::Form;

impl Instance {
    /// The user's name for a spin: its variable's, or `x[2]` for a digit of the integer `x`.
    pub fn label(&self, spin: usize) -> String {
        name(&self.labels.json(spin))
    }

    /// Whether the spins stand for 0 or 1, and not ±1.
    #[doc(hidden)]
    pub fn has_bits(&self) -> bool {
        matches!(self.terms.form, Form::Binary | Form::Cut)
    }

    /// Each spin's label and value: ±1 for spins, 0 or 1 for bits and for sides of a cut. If some
    /// variables are integers, use [`Instance::values`].
    pub fn solution(&self, state: &State) -> Vec<(String, i8)> {
        let value = |spin: i8| if self.has_bits() { spin.max(0) } else { spin };
        let spins = state.spins().iter().enumerate();
        spins
            .map(|(i, &spin)| (self.label(i), value(spin)))
            .collect()
    }

    fn encodings(&self) -> &[Encoding] {
        self.structure().map_or(&[], |own| &own.encodings)
    }

    /// Whether each variable is one spin, and all are bits or all are ±1.
    #[doc(hidden)]
    pub fn has_a_spin_for_each_variable(&self) -> bool {
        self.encodings().is_empty()
    }

    /// The number of the problem's own variables.
    pub fn variables(&self) -> usize {
        match self.encodings().len() {
            0 => self.spins(),
            count => count,
        }
    }

    /// A variable's label as the file had it: a number, text or a list.
    #[doc(hidden)]
    pub fn typed_label(&self, variable: usize) -> Value {
        let own = self.encodings().get(variable);
        own.map_or_else(|| self.labels.json(variable), |own| own.label.clone())
    }

    /// The same as text.
    #[doc(hidden)]
    pub fn name(&self, variable: usize) -> String {
        name(&self.typed_label(variable))
    }

    /// The value of one variable.
    #[doc(hidden)]
    pub fn value(&self, state: &State, variable: usize) -> i64 {
        match self.encodings().get(variable) {
            Some(own) => own.value(state.spins()),
            None if self.has_bits() => state.spins()[variable].max(0).into(),
            None => state.spins()[variable].into(),
        }
    }

    /// Each of the problem's own variables, by name, with its value.
    ///
    /// # Panics
    /// If the state is of a smaller instance.
    pub fn values(&self, state: &State) -> Vec<(String, i64)> {
        (0..self.variables())
            .map(|each| (self.name(each), self.value(state, each)))
            .collect()
    }

    /// A state in which the variables have these values, of which there is one for each. The error is
    /// the first variable that cannot have its value.
    #[doc(hidden)]
    pub fn state_of(&self, values: &[i64]) -> Result<State, usize> {
        let mut ups = Vec::with_capacity(self.spins());
        for (variable, &value) in values.iter().enumerate() {
            match self.encodings().get(variable) {
                Some(own) => ups.extend(own.bits(value).ok_or(variable)?),
                None if value.unsigned_abs() <= 1 => ups.push(value > 0),
                None => return Err(variable),
            }
        }
        Ok(State::from_ups(ups))
    }
}
