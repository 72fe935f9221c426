//! What every kind of analysis works from.

use std::cell::RefCell;
use std::rc::Rc;

use crate::cells::Cells;
use crate::curves::{CurveRequest, ScoredCurves};
use crate::error::Error;
use crate::finding::Assessor;
use crate::input::Input;
use crate::measure::Defaults;
use crate::tally::Tally;

pub(crate) struct Context<'a> {
    pub input: &'a Input,
    pub cells: Cells,
    /// Only the analyses of traces read the tally. The others read `cells`.
    pub tally: &'a Tally<'a>,
    pub defaults: Defaults,
    /// Without claims, findings would be wasted work.
    pub has_claims: bool,
    /// Analyses and the summary often ask for the same curves.
    made: RefCell<Vec<(CurveRequest, Rc<ScoredCurves>)>>,
}

impl<'a> Context<'a> {
    pub fn new(input: &'a Input, cells: Cells, tally: &'a Tally<'a>, has_claims: bool) -> Self {
        Self {
            input,
            cells,
            tally,
            defaults: Defaults::of(input),
            has_claims,
            made: RefCell::default(),
        }
    }

    pub fn assessor(&self) -> Assessor {
        Assessor::new(self.input.bootstrap())
    }

    pub fn curves(&self, request: CurveRequest) -> Result<Rc<ScoredCurves>, Error> {
        let mut made = self.made.borrow_mut();
        if let Some((_, curves)) = made.iter().find(|(earlier, _)| *earlier == request) {
            return Ok(Rc::clone(curves));
        }
        let curves = Rc::new(ScoredCurves::new(self.input, &self.cells, &request)?);
        made.push((request, Rc::clone(&curves)));
        Ok(curves)
    }
}
