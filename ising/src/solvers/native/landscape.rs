//! A problem's terms and constraints, listed by the spins that they depend on.

use super::groups::Groups;
use crate::schedule::{Ramp, Shape};
use crate::solvers::common::Unit;
use crate::structure::{Constraint, Literal, Term};
use crate::terms::Form;
use crate::{Instance, IsingForm};

pub(in crate::solvers) struct Landscape {
    /// For its couplings and fields.
    instance: Instance,
    pub(super) form: Form,
    /// With the signs of an energy.
    pub(super) long_terms: Vec<Term>,
    /// For each spin: its long terms, each with the spin's own literal there.
    pub(super) in_terms: Vec<Vec<(u32, Literal)>>,
    pub(super) constraints: Vec<Constraint>,
    /// The ends of each constraint's range, with its tolerance.
    pub(super) ranges: Vec<[f64; 2]>,
    pub(super) in_constraints: Vec<Vec<Entry>>,
    pub(super) groups: Groups,
    /// `u`: half the rms cost of a move from a random state.
    pub(super) natural: f64,
    /// The same for the spin whose moves cost least, of those whose moves cost anything.
    pub(super) weakest: f64,
}

/// What a spin adds to the sum of one constraint by turning up.
pub(super) struct Entry {
    pub constraint: usize,
    weight: f64,
    /// The same for each product that it is in, with the other factors.
    products: Vec<Term>,
}

impl Entry {
    #[inline]
    pub fn rise(&self, spins: &[i8]) -> f64 {
        let add = |sum, term: &Term| sum + term.weight * term.product(Form::Binary, spins);
        self.products.iter().fold(self.weight, add)
    }
}

impl Landscape {
    /// As [`Landscape::of`], with both scales left at 1.
    pub(super) fn unmeasured(instance: &Instance) -> Option<Self> {
        let (structure, size) = (instance.structure()?, instance.spins());
        let (mut long_terms, mut in_terms) = (structure.long_terms.clone(), vec![Vec::new(); size]);
        for (index, term) in (0..).zip(&mut long_terms) {
            term.weight = instance.sense().apply(term.weight);
            term.factors
                .iter()
                .for_each(|&own| in_terms[own.spin()].push((index, own)));
        }
        let constraints = structure.constraints.clone();
        let range = |each: &Constraint| [each.low - each.tolerance, each.high + each.tolerance];
        Some(Self {
            instance: instance.clone(),
            form: instance.terms().form,
            // A move of several spins is priced from the couplings between them, and from nothing longer.
            groups: Groups::find(
                if long_terms.is_empty() {
                    &constraints
                } else {
                    &[]
                },
                size,
            ),
            long_terms,
            in_terms,
            ranges: constraints.iter().map(range).collect(),
            in_constraints: entries(&constraints, size),
            constraints,
            natural: 1.0,
            weakest: 1.0,
        })
    }

    pub fn size(&self) -> usize {
        self.in_terms.len()
    }

    #[inline]
    pub fn ising(&self) -> &IsingForm {
        self.instance.ising()
    }

    /// For each long term of `spin`, what it adds to the spin's local field.
    #[inline]
    pub fn long_votes(&self, spin: usize, spins: &[i8]) -> impl Iterator<Item = f64> {
        self.in_terms[spin].iter().map(move |&(index, own)| {
            let term = &self.long_terms[index as usize];
            if self.form != Form::Binary {
                return -term.weight * term.product(self.form, spins) * f64::from(spins[spin]);
            }
            let depends = term
                .factors
                .iter()
                .all(|&other| other == own || other.holds(spins));
            if depends {
                -term.weight * own.sign() / 2.0
            } else {
                0.0
            }
        })
    }

    /// One `unit` of temperature, in the objective's units.
    pub fn unit(&self, unit: Unit) -> f64 {
        match unit {
            Unit::Absolute => 1.0,
            Unit::Natural => self.natural,
        }
    }

    /// The temperatures of annealing, where the settings give none.
    pub fn cooling(&self) -> Ramp {
        if self.constraints.is_empty() {
            return Ramp::cooling(self.natural, self.weakest);
        }
        // Moves among good feasible states cost far less than those among random ones.
        let to = f64::min(0.02 * self.natural, 0.25 * self.weakest);
        Ramp {
            shape: Shape::Exponential,
            from: 0.5 * self.natural,
            to,
        }
    }

    /// The same for tempering.
    pub fn ladder(&self) -> Ramp {
        let Ramp { from, to, .. } = self.cooling();
        Ramp {
            shape: Shape::Exponential,
            from,
            to: 2.0 * to,
        }
    }

    /// Weights at which a constraint's average term costs as much as an average move.
    pub(super) fn first_weights(&self) -> Vec<f64> {
        let weight = |Constraint { terms, .. }: &Constraint| {
            let sum: f64 = terms.iter().map(|term| term.weight.abs()).sum();
            2.0 * self.natural * terms.len() as f64 / sum
        };
        self.constraints.iter().map(weight).collect()
    }
}

fn entries(constraints: &[Constraint], size: usize) -> Vec<Vec<Entry>> {
    let mut entries = Vec::from_iter((0..size).map(|_| Vec::<Entry>::new()));
    for (index, constraint) in constraints.iter().enumerate() {
        for term in &constraint.terms {
            for &own in &term.factors {
                let list = &mut entries[own.spin()];
                if list.last().is_none_or(|last| last.constraint != index) {
                    list.push(Entry {
                        constraint: index,
                        weight: 0.0,
                        products: Vec::new(),
                    });
                }
                let (last, weight) = (list.len() - 1, own.sign() * term.weight);
                let factors =
                    Vec::from_iter(term.factors.iter().copied().filter(|&other| other != own));
                if factors.is_empty() {
                    list[last].weight = weight;
                } else {
                    list[last].products.push(Term { weight, factors });
                }
            }
        }
    }
    entries
}
