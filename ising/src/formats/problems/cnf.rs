//! DIMACS CNF, and weighted CNF with or without a `p` line.
//!
//! The objective is the weight of the unsatisfied soft clauses. A hard clause is a constraint.

use super::{check_room, finite, numbered_lines, parsed};
use crate::formats::assemble::Parsed;
use crate::formats::{Layout, ReadError, Result, quoted};
use crate::problem::{Domain, Product};
use crate::{MAX_SPINS, Problem, Sense, Variable};

/// The lines that are not comments. SATLIB's files end with `%` and a stray `0`.
fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = numbered_lines(text).map(|(number, line)| (number, line.trim()));
    let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['c', '#']));
    lines.take_while(|(_, line)| *line != "%")
}

pub(in crate::formats) fn is_announced(text: &str) -> bool {
    let rows = data_lines(text).map(|(_, line)| Vec::from_iter(line.split_whitespace()));
    let is_clause = |row: &[&str]| match row {
        [weight, literals @ .., "0"] if !literals.is_empty() => {
            (*weight == "h" || weight.parse::<u64>().is_ok_and(|weight| weight > 0))
                && literals
                    .iter()
                    .all(|word| word.parse::<i64>().is_ok_and(|literal| literal != 0))
        }
        _ => false,
    };
    let Some(first) = rows.clone().next() else {
        return false;
    };
    if let ["p", "cnf" | "wcnf", ..] = first[..] {
        return true;
    }
    // With no `p` line, clauses must be told from a table whose last column is 0.
    let is_marked = text.trim_start().starts_with('c') && first.len() != 3;
    is_clause(&first)
        && (rows.clone().any(|row| row[0] == "h" && is_clause(&row))
            || rows.clone().all(|row| is_clause(&row))
                && (is_marked || rows.clone().any(|row| row.len() != first.len())))
}

#[derive(Default)]
struct Header {
    line: usize,
    variables: usize,
    clauses: usize,
    is_weighted: bool,
    /// A clause of this weight or more is hard.
    top: Option<f64>,
}

fn header(line: usize, text: &str) -> Result<Header> {
    let words = Vec::from_iter(text.split_whitespace());
    let read = || {
        let (is_weighted, variables, clauses, top) = match words[1..] {
            [kind @ ("cnf" | "wcnf"), variables, clauses] => {
                (kind == "wcnf", variables, clauses, None)
            }
            ["wcnf", variables, clauses, top] => (true, variables, clauses, Some(finite(top)?)),
            _ => return None,
        };
        Some(Header {
            line,
            variables: variables.parse().ok()?,
            clauses: clauses.parse().ok()?,
            is_weighted,
            top,
        })
    };
    let fix = "write `p cnf VARIABLES CLAUSES`, or `p wcnf VARIABLES CLAUSES TOP`";
    read().ok_or_else(|| {
        ReadError::at(
            line,
            format!("cannot read the header {}", quoted(text)),
            fix,
        )
    })
}

pub(in crate::formats) fn read(text: &str) -> Result<Parsed> {
    check_room(text)?;
    let mut lines = data_lines(text).peekable();
    let header = lines.next_if(|(_, line)| line.starts_with('p'));
    let header = header
        .map(|(line, text)| self::header(line, text))
        .transpose()?;
    let is_weighted = header.as_ref().is_none_or(|header| header.is_weighted);
    let most = header.as_ref().map_or(MAX_SPINS, |header| header.variables);
    let top = header
        .as_ref()
        .and_then(|header| header.top)
        .unwrap_or(f64::INFINITY);

    let (mut problem, mut clauses, mut highest) = (Problem::new(Sense::Minimise), 0, 0);
    let mut words = lines
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
        .peekable();
    while let Some(&(first_line, first)) = words.peek() {
        let weight = match is_weighted.then(|| words.next()) {
            None => 1.0,
            Some(_) if first == "h" => f64::INFINITY,
            Some(_) => finite(first)
                .filter(|&weight| weight >= 0.0)
                .ok_or_else(|| {
                    let problem = format!("expected a clause's weight, found {}", quoted(first));
                    ReadError::at(
                        first_line,
                        problem,
                        "start each clause with a weight of 0 or more, or with `h`",
                    )
                })?,
        };
        let mut literals = Vec::new();
        loop {
            let Some((line, word)) = words.next() else {
                return Err(ReadError::at(
                    first_line,
                    "the last clause does not end in 0",
                    "add the 0, unless the file is cut short",
                ));
            };
            let Some(literal) = word
                .parse::<i64>()
                .ok()
                .filter(|literal| literal.unsigned_abs() <= most as u64)
            else {
                let problem = format!(
                    "expected a literal from -{most} to {most}, found {}",
                    quoted(word)
                );
                return Err(ReadError::at(
                    line,
                    problem,
                    "write each clause as the numbers of its variables, and then 0",
                ));
            };
            let Some(index) = (literal.unsigned_abs() as usize).checked_sub(1) else {
                break;
            };
            highest = highest.max(index + 1);
            literals.push(if literal > 0 {
                Variable::at(index)
            } else {
                !Variable::at(index)
            });
        }
        if weight >= top {
            let sum = literals
                .into_iter()
                .map(|literal| -> Product { (1.0, vec![literal]) });
            problem.constrain(&format!("hard clause on line {first_line}"), sum, 1.0..);
        } else {
            problem.add_term(weight, literals.into_iter().map(|literal| !literal));
        }
        clauses += 1;
    }
    if let Some(header) = header.as_ref().filter(|header| header.clauses != clauses) {
        let problem = format!(
            "the header promises {} clauses, and the file has {clauses}",
            header.clauses
        );
        return Err(ReadError::at(
            header.line,
            problem,
            "correct the header, unless the file is cut short",
        ));
    }
    let variables = header.map_or(highest, |header| header.variables);
    if variables > MAX_SPINS {
        return Err(ReadError::new(
            None,
            format!("{variables} variables are over the limit of {MAX_SPINS}"),
            "correct the header",
        ));
    }
    crate::memory::check(400 * variables as u64)?;
    for number in 1..=variables {
        problem.declare(number.into(), Domain::BINARY);
    }
    let layout = if is_weighted {
        Layout::Wcnf
    } else {
        Layout::Cnf
    };
    Ok(parsed(problem, layout, Vec::new()))
}
