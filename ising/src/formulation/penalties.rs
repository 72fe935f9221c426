//! Constraints as squared penalties, with slack bits for inequalities.

use super::products::Products;
use crate::instance::Labels;
use crate::memory::{self, TooLarge};
use crate::quadratic::Quadratic;
use crate::structure::{Constraint, Literal, common_unit, steps};
use crate::terms::{MOST_MAGNITUDE, Sense};
use crate::{Instance, MAX_COUPLINGS, MAX_SPINS, SettingError};

/// The steps in the slack of an inequality whose weights have no common unit.
const STEPS_WITHOUT_UNIT: f64 = 65_535.0;

/// A model whose energy, at its lowest over the added spins, is the instance's own plus the penalties.
pub(super) fn quadratic_form(
    instance: &Instance,
    penalty: Option<f64>,
) -> Result<Instance, SettingError> {
    let Some(structure) = instance.structure().filter(|own| own.needs_formulation()) else {
        return Ok(instance.without_structure());
    };
    check_room(instance)?;
    let (mut model, mut products) = (Quadratic::energy_of(instance.terms()), Products::default());
    for term in &structure.long_terms {
        let factors = products.shorten(&term.factors, 2, term.weight.abs(), &mut model);
        model.add(instance.sense().apply(term.weight), &factors);
    }
    for (constraint, default) in structure.constraints.iter().zip(defaults(instance)) {
        let weight = penalty.unwrap_or(default);
        let linear = constraint.terms.iter().map(|term| {
            let stake = weight * term.weight * term.weight;
            (
                term.weight,
                products.shorten(&term.factors, 1, stake, &mut model)[0],
            )
        });
        add_penalty(constraint, linear.collect(), weight, &mut model);
    }
    products.enforce(penalty, &mut model);
    if !(0.0..=MOST_MAGNITUDE).contains(&model.magnitude()) {
        let problem = format!(
            "the quadratic form's numbers add up to more than the limit of {MOST_MAGNITUDE:e}"
        );
        return Err(SettingError::new(
            "formulation.penalty",
            problem,
            "use a smaller penalty",
        ));
    }
    Ok(Instance::new(
        model.into_terms(Sense::Minimise),
        Labels::From(0),
    ))
}

fn check_room(instance: &Instance) -> Result<(), SettingError> {
    let (mut spins, mut pairs) = (instance.spins(), instance.couplings());
    if let Some(structure) = instance.structure() {
        let products: usize = structure
            .all_terms()
            .map(|term| term.factors.len() - 1)
            .sum();
        (spins, pairs) = (spins + products, pairs + 3 * products);
        for constraint in &structure.constraints {
            let slack = steps(Slack::of(constraint).span).count();
            (spins, pairs) = (
                spins + slack,
                pairs + (constraint.terms.len() + slack).pow(2) / 2,
            );
        }
    }
    let refuse = |why: String| {
        let problem =
            format!("the quadratic form has up to {spins} spins and {pairs} couplings: {why}");
        let fix = format!(
            "use `sa` or `pt` with no `formulation`; or {}",
            TooLarge::FIX
        );
        SettingError::new("formulation", problem, fix)
    };
    if spins > MAX_SPINS / 2 || pairs > MAX_COUPLINGS {
        return Err(refuse("that is over the limit".into()));
    }
    memory::check(memory::instance_bytes(spins, 0) + 56 * pairs as u64)
        .map_err(|error| refuse(error.to_string()))
}

/// The values that a constraint's sum may take: `low`, and `span` more at intervals of `unit`.
struct Slack {
    low: f64,
    unit: f64,
    span: u64,
}

impl Slack {
    fn of(constraint: &Constraint) -> Self {
        let Constraint {
            low,
            high,
            tolerance,
            ..
        } = *constraint;
        if let Some(unit) = common_unit(constraint.terms.iter().map(|term| term.weight)) {
            let (first, last) = (
                ((low - tolerance) / unit).ceil(),
                ((high + tolerance) / unit).floor(),
            );
            if first <= last {
                return Self {
                    low: first * unit,
                    unit,
                    span: (last - first) as u64,
                };
            }
        }
        let unit = (high - low) / STEPS_WITHOUT_UNIT;
        Self {
            low,
            unit,
            span: if unit > 0.0 {
                STEPS_WITHOUT_UNIT as u64
            } else {
                0
            },
        }
    }
}

fn add_penalty(
    constraint: &Constraint,
    mut sum: Vec<(f64, Literal)>,
    weight: f64,
    model: &mut Quadratic,
) {
    let Slack { low, unit, span } = Slack::of(constraint);
    let (least, most) = Constraint::reach(&constraint.terms);
    // With two values allowed and none more than a step away, as in x + y ≤ 1, no slack is needed.
    if span == 1 && least > low - 1.5 * unit && most < low + 2.5 * unit {
        return model.add_product(weight / 2.0, &sum, [low, low + unit]);
    }
    sum.extend(steps(span).map(|step| (-unit * step as f64, model.add_variable())));
    model.add_product(weight, &sum, [low, low]);
}

/// A penalty for each constraint, at which the smallest violation costs twice what the objective
/// can gain from it on average. One that is safe for every state would freeze an annealer.
pub(super) fn defaults(instance: &Instance) -> Vec<f64> {
    let Some(structure) = instance.structure() else {
        return Vec::new();
    };
    let terms = instance.terms();
    // The most that each spin can change the objective.
    let mut stakes = Vec::from_iter(terms.linear.iter().map(|term| term.abs()));
    terms.pairs.for_each(|i, j, weight| {
        stakes[i] += weight.abs();
        stakes[j] += weight.abs();
    });
    for term in &structure.long_terms {
        term.factors
            .iter()
            .for_each(|factor| stakes[factor.spin()] += term.weight.abs());
    }
    let largest = stakes.iter().copied().fold(0.0, f64::max);
    let penalty = |constraint: &Constraint| {
        let own = || constraint.terms.iter();
        let stake: f64 = own().map(|term| stakes[term.factors[0].spin()]).sum();
        // Variables that are not in the objective still bind those that are.
        let stake = [stake, largest * own().len() as f64, 1.0]
            .into_iter()
            .find(|&stake| stake > 0.0);
        let weights = own().map(|term| term.weight.abs());
        let unit = common_unit(weights.clone()).or(weights.clone().reduce(f64::min));
        let exact = 2.0 * stake.unwrap_or(1.0) / weights.sum::<f64>() / unit.unwrap_or(1.0);
        // A whole number or a power of two keeps the model's numbers exact.
        if exact >= 1.0 {
            exact.ceil()
        } else {
            libm::exp2(libm::log2(exact).ceil())
        }
    };
    structure.constraints.iter().map(penalty).collect()
}
