//! The LP format of CPLEX and Gurobi, with quadratic terms in the objective and in constraints.

use super::lp_tokens::{Kind, Section, Token, tokens};
use super::{Named, check_room, parsed, range};
use crate::Sense;
use crate::formats::assemble::Parsed;
use crate::formats::{Layout, ReadError, Result, quoted};
use crate::problem::{Domain, Product};

/// A title may start with the same word, so the objective must be followed by another section.
pub(in crate::formats) fn is_announced(text: &str) -> bool {
    let mut kinds = tokens(text).map(|token| token.kind);
    matches!(
        kinds.next(),
        Some(Kind::Heading(Section::Minimise | Section::Maximise))
    ) && kinds.any(|kind| matches!(kind, Kind::Heading(_) | Kind::Label | Kind::Sign('[')))
}

pub(in crate::formats) fn read(text: &str) -> Result<Parsed> {
    check_room(text)?;
    let all = Vec::from_iter(tokens(text));
    let mut parser = Parser {
        rest: &all,
        line: 1,
        named: Named::new(Domain::Real(0.0, f64::INFINITY)),
    };
    let (mut integers, mut is_first) = (Vec::new(), true);
    loop {
        let section = parser.take(
            "`+`, `-` or a section such as `Subject To` or `End`",
            |token| match token.kind {
                Kind::Heading(Section::Minimise | Section::Maximise) if !is_first => None,
                Kind::Heading(section) => Some((section, token)),
                _ => None,
            },
        )?;
        is_first = false;
        match section {
            (Section::End, _) => break,
            (sense @ (Section::Minimise | Section::Maximise), _) => parser.objective(sense)?,
            (section, heading) => {
                while !matches!(parser.peek(), None | Some(Kind::Heading(_))) {
                    match section {
                        Section::Constraints => parser.constraint()?,
                        Section::Bounds => parser.bound()?,
                        Section::Unsupported => {
                            let problem =
                                format!("the section {} is not supported", quoted(heading.text));
                            return Err(ReadError::at(
                                heading.line,
                                problem,
                                "state it with binary variables and ordinary constraints",
                            ));
                        }
                        _ => integers.push((parser.variable()?, section == Section::Binaries)),
                    }
                }
            }
        }
    }
    if !parser.rest.is_empty() {
        return Err(parser.expected("nothing after `End`"));
    }
    let mut problem = parser.named.problem;
    for (index, is_binary) in integers {
        let domain = &mut problem.variables[index].1;
        if let Domain::Real(low, high) | Domain::Whole(low, high) = *domain {
            *domain = if is_binary {
                Domain::Whole(low.max(0.0), high.min(1.0))
            } else {
                Domain::Whole(low, high)
            };
        }
    }
    Ok(parsed(problem, Layout::Lp, Vec::new()))
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    /// That of the last token taken.
    line: usize,
    named: Named<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<Kind> {
        self.rest.first().map(|token| token.kind)
    }

    fn expected(&self, what: &str) -> ReadError {
        match self.rest.first() {
            Some(token) => ReadError::at(
                token.line,
                format!("expected {what}, found {}", quoted(token.text)),
                "write the model in the LP format of CPLEX or Gurobi",
            ),
            None => ReadError::at(
                self.line,
                format!("expected {what}, and the file ends"),
                "finish it with `End`, unless it is cut short",
            ),
        }
    }

    /// The next token as `read` makes of it. If that is nothing, the token stays.
    fn take_if<T>(&mut self, read: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        let (&token, rest) = self.rest.split_first()?;
        let value = read(token)?;
        (self.rest, self.line) = (rest, token.line);
        Some(value)
    }

    fn take<T>(&mut self, what: &str, read: impl FnOnce(Token<'a>) -> Option<T>) -> Result<T> {
        self.take_if(read).ok_or_else(|| self.expected(what))
    }

    fn eat(&mut self, kind: Kind) -> Option<&'a str> {
        self.take_if(|token| (token.kind == kind).then_some(token.text))
    }

    /// The product of the signs that come next, if any do.
    fn sign(&mut self) -> Option<f64> {
        let next = || {
            self.take_if(|token| match token.kind {
                Kind::Sign('+') => Some(1.0),
                Kind::Sign('-') => Some(-1.0),
                _ => None,
            })
        };
        std::iter::from_fn(next).reduce(|product, sign| product * sign)
    }

    fn number(&mut self) -> Option<f64> {
        self.take_if(|token| match token.kind {
            Kind::Number(number) => Some(number),
            _ => None,
        })
    }

    /// A number or infinity, with its sign. If neither comes next, nothing is taken.
    fn limit(&mut self) -> Option<f64> {
        let (before, sign) = (self.rest, self.sign().unwrap_or(1.0));
        let is_infinity = |token: Token| {
            ["inf", "infinity"]
                .iter()
                .any(|word| token.text.eq_ignore_ascii_case(word))
        };
        let size = self
            .number()
            .or_else(|| self.take_if(|token| is_infinity(token).then_some(f64::INFINITY)));
        if size.is_none() {
            self.rest = before;
        }
        Some(sign * size?)
    }

    fn variable(&mut self) -> Result<usize> {
        let name = self
            .eat(Kind::Name)
            .ok_or_else(|| self.expected("a variable"))?;
        Ok(self.named.index(name))
    }

    /// Terms, each but the first after a sign. Those in brackets may have a divisor.
    fn sum(&mut self, is_bracketed: bool) -> Result<Vec<Product>> {
        let mut products = Vec::new();
        let starts = matches!(
            self.peek(),
            Some(Kind::Name | Kind::Number(_) | Kind::Sign('['))
        );
        let mut sign = self.sign().or(starts.then_some(1.0));
        while let Some(own_sign) = sign {
            if !is_bracketed && self.eat(Kind::Sign('[')).is_some() {
                let inner = self.sum(true)?;
                self.eat(Kind::Sign(']'))
                    .ok_or_else(|| self.expected("`]`"))?;
                let divisor = match self.eat(Kind::Sign('/')) {
                    Some(_) => self.number().ok_or_else(|| self.expected("a divisor"))?,
                    None => 1.0,
                };
                products.extend(
                    inner
                        .into_iter()
                        .map(|(weight, factors)| (own_sign * weight / divisor, factors)),
                );
            } else {
                let (weight, factors) = self.term()?;
                products.push((own_sign * weight, factors));
            }
            sign = self.sign();
        }
        Ok(products)
    }

    fn term(&mut self) -> Result<Product> {
        let (weight, mut factors) = (self.number(), Vec::new());
        let is_joined = weight.is_some() && self.eat(Kind::Sign('*')).is_some();
        let mut has_more = weight.is_none() || is_joined || self.peek() == Some(Kind::Name);
        while has_more {
            let variable = crate::Variable::at(self.variable()?);
            factors.push(variable);
            if self.eat(Kind::Sign('^')).is_some() {
                self.eat(Kind::Number(2.0))
                    .ok_or_else(|| self.expected("the power 2"))?;
                factors.push(variable);
            }
            has_more = self.eat(Kind::Sign('*')).is_some();
        }
        Ok((weight.unwrap_or(1.0), factors))
    }

    fn objective(&mut self, section: Section) -> Result<()> {
        self.named.problem.sense = if section == Section::Maximise {
            Sense::Maximise
        } else {
            Sense::Minimise
        };
        self.eat(Kind::Label);
        self.named.problem.objective = self.sum(false)?;
        Ok(())
    }

    /// The range that a limit and a relation before an expression allow, if they come next.
    fn range_before(&mut self) -> Option<(f64, f64)> {
        let before = self.rest;
        let mirrored = self
            .limit()
            .and_then(|limit| self.take_if(|token| range(token.text, -limit)));
        if mirrored.is_none() {
            self.rest = before;
        }
        mirrored.map(|(low, high)| (-high, -low))
    }

    /// The same after one. It must end its line, or the rest would be taken for a new statement.
    fn range_after(&mut self) -> Result<(f64, f64)> {
        let relation = self.take("`+`, `-`, `<=`, `>=` or `=`", |token| {
            range(token.text, 0.0).map(|_| token.text)
        })?;
        let allowed = self
            .limit()
            .and_then(|limit| range(relation, limit))
            .ok_or_else(|| self.expected("a number"))?;
        match self.rest.first() {
            Some(next) if next.line == self.line && next.kind != Kind::Label => {
                Err(self.expected("the end of the line after the number"))
            }
            _ => Ok(allowed),
        }
    }

    /// The ranges on either side of what `middle` reads, of which there is at least one.
    fn between<T>(
        &mut self,
        middle: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Vec<(f64, f64)>)> {
        let (mut ranges, middle) = (Vec::from_iter(self.range_before()), middle(self)?);
        if ranges.is_empty() || self.peek() == Some(Kind::Relation) {
            ranges.push(self.range_after()?);
        }
        Ok((middle, ranges))
    }

    fn constraint(&mut self) -> Result<()> {
        let line = self.rest.first().map_or(self.line, |token| token.line);
        let name = self
            .eat(Kind::Label)
            .map_or_else(|| format!("on line {line}"), str::to_owned);
        let (terms, ranges) = self.between(|parser| parser.sum(false))?;
        let (low, high) = (ranges.into_iter())
            .fold((f64::NEG_INFINITY, f64::INFINITY), |all, own| {
                (all.0.max(own.0), all.1.min(own.1))
            });
        self.named.problem.constrain(&name, terms, low..=high);
        Ok(())
    }

    fn bound(&mut self) -> Result<()> {
        if self
            .rest
            .get(1)
            .is_some_and(|token| token.text.eq_ignore_ascii_case("free"))
        {
            let index = self.variable()?;
            self.eat(Kind::Name);
            self.named.problem.variables[index].1 = Domain::Real(f64::NEG_INFINITY, f64::INFINITY);
            return Ok(());
        }
        // A side that is left out keeps its bound, so `x >= -inf` must be told from `x <= 5`.
        let before = self.rest;
        let (index, ranges) = self.between(Self::variable)?;
        let taken = &before[..before.len() - self.rest.len()];
        let opens_below = taken.windows(2).any(|pair| {
            pair[0].kind == Kind::Sign('-') && pair[1].text.to_lowercase().starts_with("inf")
        });
        if let Domain::Real(low, high) = &mut self.named.problem.variables[index].1 {
            if opens_below {
                *low = f64::NEG_INFINITY;
            }
            for (from, to) in ranges {
                *low = if from.is_finite() { from } else { *low };
                *high = if to.is_finite() { to } else { *high };
            }
        }
        Ok(())
    }
}
