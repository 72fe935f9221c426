//! Axes: their range, their ticks and the labels of those.

use spinsweep_analysis::stats::spans_decades;
use spinsweep_analysis::text;

use super::typeface::text_width;

/// How far a label may reach past the end of an x axis without being cut off.
const OVERHANG: f64 = 9.0;
const LABEL_GAP: f64 = 4.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    Log,
    /// Linear in the square root.
    Root,
    /// Names at 0, 1, 2 and so on.
    Categories(Vec<String>),
}

impl Scale {
    /// Logarithmic if that spreads these values more evenly.
    pub fn suiting(values: &[f64]) -> Self {
        let values = sorted(values);
        let widest_gap = |scale: Self| {
            let places: Vec<f64> = values
                .iter()
                .map(|&value| scale.straighten(value))
                .collect();
            places
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .fold(0.0, f64::max)
                / (places[places.len() - 1] - places[0])
        };
        let wide =
            values.len() > 2 && values[0] > 0.0 && values[values.len() - 1] >= 4.0 * values[0];
        // Work usually grows as a power, so a near tie goes to the logarithm.
        if wide && !evenly_spaced(&values) && widest_gap(Self::Log) < 1.3 * widest_gap(Self::Linear)
        {
            Self::Log
        } else {
            Self::Linear
        }
    }

    /// Logarithmic if the values are positive and span more than a factor of twenty.
    pub fn for_range(values: impl Iterator<Item = f64>) -> Self {
        if spans_decades(values) {
            Self::Log
        } else {
            Self::Linear
        }
    }

    pub fn has_place_for(&self, value: f64) -> bool {
        match self {
            Self::Log => value > 0.0,
            Self::Root => value >= 0.0,
            Self::Linear | Self::Categories(_) => true,
        }
    }

    fn straighten(&self, value: f64) -> f64 {
        match self {
            Self::Log => libm::log10(value.max(f64::MIN_POSITIVE)),
            Self::Root => value.abs().sqrt().copysign(value),
            Self::Linear | Self::Categories(_) => value,
        }
    }

    fn bend(&self, place: f64) -> f64 {
        match self {
            Self::Log => libm::exp10(place),
            Self::Root => place.max(0.0) * place.max(0.0),
            Self::Linear | Self::Categories(_) => place,
        }
    }
}

fn evenly_spaced(values: &[f64]) -> bool {
    values
        .windows(3)
        .all(|three| (three[2] - 2.0 * three[1] + three[0]).abs() < 1e-6 * (three[2] - three[0]))
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// A tick with an empty label is a minor one.
#[derive(Clone, Debug)]
pub(super) struct Tick {
    pub value: f64,
    pub label: String,
}

/// A scale with its range.
#[derive(Clone, Debug)]
pub(super) struct Ruler<'a> {
    pub scale: &'a Scale,
    from: f64,
    to: f64,
}

impl<'a> Ruler<'a> {
    /// Covers all `values`, and `ends` (of error bars) as far as that leaves the values legible.
    /// An end that has one of the `limits` is exactly there.
    pub fn covering(
        scale: &'a Scale,
        values: &[f64],
        ends: &[f64],
        limits: [Option<f64>; 2],
    ) -> Self {
        if let Scale::Categories(names) = scale {
            return Self {
                scale,
                from: -0.5,
                to: names.len() as f64 - 0.5,
            };
        }
        let extremes = |values: &[f64], start: (f64, f64)| {
            let places = values.iter().map(|&value| scale.straighten(value));
            places.fold(start, |(least, most), place| {
                (least.min(place), most.max(place))
            })
        };
        let values = &Vec::from_iter(values.iter().chain(limits.iter().flatten()).copied());
        let (least, most) = if values.is_empty() {
            (0.0, 1.0)
        } else {
            extremes(values, (f64::MAX, f64::MIN))
        };
        let reach = if *scale == Scale::Log {
            1.0
        } else {
            (most - least).max(0.05)
        };
        let (lowest, highest) = extremes(ends, (least, most));
        let (from, to) = (lowest.max(least - reach), highest.min(most + reach));
        let narrowest = match scale {
            Scale::Log => 0.4,
            _ if from == 0.0 && to == 0.0 => 1.0,
            _ => 1e-3 * from.abs().max(to.abs()),
        };
        let growth = (narrowest - (to - from)).max(0.0) / 2.0;
        let [least, most] = limits.map(|limit| limit.map(|limit| scale.straighten(limit)));
        Self {
            scale,
            from: least.unwrap_or(from - growth),
            to: most.unwrap_or(to + growth),
        }
    }

    /// With these shares of its range added at its ends. Names have their room already.
    pub fn padded(self, margins: [f64; 2]) -> Self {
        let span = match self.scale {
            Scale::Categories(_) => 0.0,
            _ => self.to - self.from,
        };
        Self {
            from: self.from - margins[0] * span,
            to: self.to + margins[1] * span,
            ..self
        }
    }

    pub fn value_at(&self, share: f64) -> f64 {
        self.scale.bend(self.from + share * (self.to - self.from))
    }

    /// From 0 at the start of the axis to 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        (self.scale.straighten(value) - self.from) / (self.to - self.from)
    }

    /// Ticks at round values, about `wanted` of them labelled.
    pub fn ticks(&self, wanted: usize) -> Vec<Tick> {
        let mut ticks = match self.scale {
            Scale::Categories(names) => names
                .iter()
                .zip(0..)
                .map(|(name, index)| Tick {
                    value: f64::from(index),
                    label: name.clone(),
                })
                .collect(),
            Scale::Log if self.to - self.from > 0.75 => self.decades(wanted),
            _ => steps(self.value_at(0.0), self.value_at(1.0), wanted),
        };
        ticks.retain(|tick| (-1e-9..=1.0 + 1e-9).contains(&self.share(tick.value)));
        ticks
    }

    /// Ticks for an x axis `length` long: at the data, labelled as far as labels fit, if the data
    /// are few but some, and otherwise at round values.
    pub fn ticks_for(&self, data: &[f64], length: f64, font: f64) -> Vec<Tick> {
        if matches!(self.scale, Scale::Categories(_)) {
            return self.ticks(0);
        }
        let data = sorted(data);
        let is_at_data = (1..=10).contains(&data.len());
        let mut ticks = if is_at_data {
            let tick = |&value| Tick {
                value,
                label: plain(value),
            };
            data.iter().map(tick).collect()
        } else {
            self.ticks(((length / 60.0) as usize).max(3))
        };
        let ends = |tick: &Tick| {
            let half = text_width(&tick.label, font) / 2.0;
            [-half, half].map(|side| self.share(tick.value) * length + side)
        };
        let (mut free_from, mut free_to) = (-OVERHANG, length + OVERHANG);
        let mut unplaced = &mut ticks[..];
        // Readers look for the largest size first, so the labels before it give way.
        if is_at_data
            && let [first, .., last] = &*unplaced
            && ends(first)[1] + LABEL_GAP <= ends(last)[0]
            && ends(last)[1] <= free_to
        {
            free_to = ends(last)[0] - LABEL_GAP;
            unplaced = &mut unplaced[..data.len() - 1];
        }
        for tick in unplaced.iter_mut().filter(|tick| !tick.label.is_empty()) {
            let [left, right] = ends(tick);
            if left < free_from || right > free_to {
                tick.label.clear();
            } else {
                free_from = right + LABEL_GAP;
            }
        }
        ticks
    }

    fn decades(&self, wanted: usize) -> Vec<Tick> {
        let span = self.to - self.from;
        let stride = (span / (wanted + 2) as f64).ceil().max(1.0) as i32;
        let ordinary = self.from > -3.0 && self.to < 5.0;
        let mut ticks = Vec::new();
        for power in self.from.floor() as i32..=self.to.ceil() as i32 {
            for digit in 1..if stride > 1 { 2 } else { 10 } {
                let value = text::tidy(f64::from(digit) * libm::exp10(f64::from(power)));
                let label = match digit {
                    1 if power % stride != 0 => String::new(),
                    1 | 2 | 5 if ordinary && span < 2.2 => plain(value),
                    1 => power_of_ten(power),
                    2 | 5 if span < 2.2 => format!("{digit}×{}", power_of_ten(power)),
                    _ => String::new(),
                };
                ticks.push(Tick { value, label });
            }
        }
        ticks
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn steps(from: f64, to: f64, wanted: usize) -> Vec<Tick> {
    let rough = (to - from) / wanted.max(2) as f64;
    let power = libm::log10(rough).floor();
    let unit = libm::exp10(power);
    let multiple = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|multiple| multiple * unit * 1.3 >= rough)
        .unwrap_or(10.0);
    let step = multiple * unit;
    let decimals = (-power - f64::from(u8::from(multiple == 10.0))).max(0.0) as usize;
    let tick = |index: i64| {
        let value = text::tidy(index as f64 * step);
        let label = if (1..=6).contains(&decimals) {
            format!("{value:.decimals$}").replace('-', "−")
        } else {
            plain(value)
        };
        Tick { value, label }
    };
    ((from / step - 1e-9).ceil() as i64..=(to / step + 1e-9).floor() as i64)
        .take(50)
        .map(tick)
        .collect()
}

fn plain(value: f64) -> String {
    let scientific = format!("{:e}", text::tidy(value));
    let extreme = value != 0.0 && !(1e-3..1e6).contains(&value.abs());
    match scientific
        .split_once('e')
        .and_then(|(digits, power)| Some((digits, power.parse().ok()?)))
    {
        Some((digits, power)) if extreme => format!("{digits}×{}", power_of_ten(power)),
        _ => text::tidy(value).to_string(),
    }
    .replace('-', "−")
}

fn power_of_ten(power: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars()
        .chain(power.to_string().chars().map(raised))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale, values: &[f64]) -> Vec<String> {
        let ticks = Ruler::covering(scale, values, &[], [None; 2])
            .padded([0.05; 2])
            .ticks(5);
        ticks
            .into_iter()
            .map(|tick| tick.label)
            .filter(|label| !label.is_empty())
            .collect()
    }

    #[test]
    fn ticks_fall_on_round_values() {
        assert_eq!(
            labels(&Scale::Log, &[80.0, 2e5]),
            ["10²", "10³", "10⁴", "10⁵"]
        );
        assert_eq!(
            labels(&Scale::Log, &[90.0, 1100.0]),
            ["100", "200", "500", "1000"]
        );
        assert_eq!(
            labels(&Scale::Linear, &[0.92, 1.0]),
            ["0.92", "0.94", "0.96", "0.98", "1.00"]
        );
    }

    #[test]
    fn any_range_has_two_labels_or_more() {
        for least in [1e-9, 0.37, 1.0, 612.0, 4e11] {
            for ratio in [1.0, 1.001, 1.5, 4.0, 6.0, 30.0, 1e3, 1e15] {
                for scale in [Scale::Log, Scale::Linear] {
                    let labels = labels(&scale, &[least, least * ratio]);
                    assert!(
                        (2..=10).contains(&labels.len()),
                        "{least} × {ratio}: {labels:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_last_value_keeps_its_label_on_a_crowded_axis() {
        let sizes = [100.0, 400.0, 1225.0, 1600.0];
        let ruler = Ruler::covering(&Scale::Log, &sizes, &[], [None; 2]).padded([0.1; 2]);
        let ticks = ruler.ticks_for(&sizes, 200.0, 12.0);
        let labels = Vec::from_iter(ticks.into_iter().map(|tick| tick.label));
        assert_eq!(labels, ["100", "400", "", "1600"]);
    }

    #[test]
    fn geometric_values_get_a_log_axis() {
        assert_eq!(Scale::suiting(&[50.0, 100.0, 500.0, 1000.0]), Scale::Log);
        assert_eq!(Scale::suiting(&[0.1, 0.2, 0.3, 0.4]), Scale::Linear);
        assert_eq!(Scale::suiting(&[0.0, 1.0, 100.0]), Scale::Linear);
    }
}
