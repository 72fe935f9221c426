//! An exponent: the slope of a line through the mean log costs of several sizes.

use crate::stats::contrast::Contrast;
use crate::stats::fit::Line;
use crate::stats::mean;

/// In rising order of size.
#[derive(Clone, Debug)]
pub(crate) struct Slope(pub Vec<Size>);

#[derive(Clone, Debug)]
pub(crate) struct Size {
    pub n: usize,
    /// Its place on the axis along which the law is straight.
    pub x: f64,
    pub log_cost: Contrast,
    /// The least that the mean log cost can be.
    pub least: f64,
}

impl Size {
    fn is_bound(&self) -> bool {
        self.log_cost.is_open[1]
    }
}

impl Slope {
    /// The sizes to fit in all these curves, so that their exponents can be compared. Bounds are
    /// left out if enough sizes remain. If not, the slope through every size still has one end,
    /// provided that the bounds are all on one side. `None` if the curves share too few.
    pub fn sizes_to_fit(curves: &[&Self]) -> Option<Vec<usize>> {
        let shared = |is_usable: fn(&Size) -> bool| {
            let has = |curve: &Self, n| curve.0.iter().any(|size| size.n == n && is_usable(size));
            let sizes = curves[0].0.iter().map(|size| size.n);
            Vec::from_iter(sizes.filter(|&n| curves.iter().all(|curve| has(curve, n))))
        };
        [shared(|size| !size.is_bound()), shared(|_| true)]
            .into_iter()
            .find(|sizes| sizes.len() >= Line::FEWEST_POINTS)
    }

    /// The slope through its own [`Slope::sizes_to_fit`].
    pub fn alone(&self) -> Contrast {
        self.through(&Self::sizes_to_fit(&[self]).unwrap_or_default())
    }

    pub fn through(&self, sizes: &[usize]) -> Contrast {
        let (fitted, others): (Vec<&Size>, Vec<&Size>) =
            self.0.iter().partition(|size| sizes.contains(&size.n));
        let line = Vec::from_iter(fitted.iter().map(|size| (size.x, size.log_cost.clone())));
        let mut slope = Contrast::slope(&line);
        let x_centre = mean(&Vec::from_iter(line.iter().map(|(x, _)| *x)));
        let y_centre = mean(&Vec::from_iter(line.iter().map(|(_, y)| y.value())));
        // A line that passes below a bound on its right is too flat; on its left, too steep.
        for size in others.into_iter().filter(|size| size.is_bound()) {
            let x = size.x - x_centre;
            if y_centre + slope.value() * x < size.least {
                slope.is_open[usize::from(x > 0.0)] = true;
            }
        }
        slope
    }
}
