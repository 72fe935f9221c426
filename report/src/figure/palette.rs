//! Which colour, marker and name each curve gets.

use std::collections::BTreeMap;

use spinsweep_analysis::text::distinct;

use super::model::{Figure, Series};
use super::scale::Scale;
use super::style::{Colour, CurveStyle, Style};

/// What a spec asks for, by a solver's label or a curve's name.
pub(crate) type Styles = BTreeMap<String, CurveStyle>;

/// Gives each solver one colour and marker throughout some reports.
#[derive(Debug)]
pub struct Palette(BTreeMap<String, Style>);

impl Palette {
    /// Each report gives the labels that it draws, and the styles that its spec asks for.
    ///
    /// There are few colours. So a label takes the least used of those that no label has with
    /// which it shares a report.
    pub(crate) fn new(reports: &[(Vec<&str>, &Styles)]) -> Self {
        let asked = |label: &str| reports.iter().find_map(|(_, styles)| styles.get(label));
        let mut labels = distinct(reports.iter().flat_map(|(labels, _)| labels.clone()));
        labels.sort_by_key(|label| asked(label).and_then(CurveStyle::colour).is_none());
        let mut styles = BTreeMap::<String, Style>::new();
        for label in labels {
            let shared = reports.iter().filter(|(labels, _)| labels.contains(&label));
            let neighbours = shared.flat_map(|(labels, _)| labels);
            let taken = Vec::from_iter(neighbours.filter_map(|label| styles.get(*label).copied()));
            let uses = |colour| styles.values().filter(|each| each.colour == colour).count();
            let style = free_style(&taken, uses);
            let style = asked(label).map_or(style, |asked| asked.over(style));
            styles.insert(label.to_owned(), style);
        }
        Self(styles)
    }

    /// The figure with the style and the shown name of each curve. `asked` is of its own spec.
    pub(crate) fn dress(&self, figure: &Figure, asked: &Styles) -> Figure {
        let styles = self.styles_in(figure, asked);
        let asked_name = |key: &str| asked.get(key)?.name.clone();
        let mut dressed = figure.clone();
        for panel in &mut dressed.panels {
            for series in &mut panel.series {
                series.style = styles[series.name.as_str()];
                let by_solver = series
                    .solver
                    .as_deref()
                    .and_then(|label| Some(asked_name(label)? + series.name.strip_prefix(label)?));
                series.legend =
                    (asked_name(&series.name).or(by_solver)).unwrap_or_else(|| series.name.clone());
            }
            for axis in [&mut panel.x, &mut panel.y] {
                if let Some(label) = &axis.solver
                    && let Some(name) = asked_name(label)
                {
                    axis.label = axis.label.replacen(label, &name, 1);
                }
            }
            if let Scale::Categories(names) = &mut panel.x.scale {
                for name in names {
                    if panel.series.iter().any(|series| series.name == *name) {
                        *name = asked_name(name).unwrap_or(name.clone());
                    }
                }
            }
        }
        dressed
    }

    fn styles_in<'a>(&self, figure: &'a Figure, asked: &Styles) -> BTreeMap<&'a str, Style> {
        let mut curves: Vec<&Series> = Vec::new();
        for series in figure.series() {
            if curves.iter().all(|known| known.name != series.name) {
                curves.push(series);
            }
        }
        let mut order = Vec::from_iter(curves.iter().filter_map(|series| series.order));
        order.sort_by(f64::total_cmp);
        order.dedup();
        let over = |key: &str, style| asked.get(key).map_or(style, |asked| asked.over(style));
        let (mut styles, mut others) = (BTreeMap::new(), Vec::new());
        for series in &curves {
            let is_only_one = |label: &&str| {
                curves
                    .iter()
                    .filter(|each| each.solver == series.solver)
                    .count()
                    == 1
                    || series.name == *label
            };
            let label = series.label().filter(is_only_one);
            let of_solver = label.and_then(|label| Some(over(label, *self.0.get(label)?)));
            let in_order = series.order.filter(|_| order.len() > 1).map(|own| {
                let rank = order.partition_point(|&other| other < own);
                Style {
                    colour: Colour::ramp(rank as f64 / (order.len() - 1) as f64),
                    ..Style::numbered(rank)
                }
            });
            match of_solver.or(in_order) {
                Some(style) => drop(styles.insert(&*series.name, over(&series.name, style))),
                None => others.push(series),
            }
        }
        for series in others {
            let mut style = free_style(&Vec::from_iter(styles.values().copied()), |_| 0);
            // Several curves of a solver that has been given a colour differ in their markers.
            let of_solver = series.label().and_then(|label| asked.get(label)?.colour());
            if let Some(colour) = of_solver {
                let own = (0..8).map(|index| Style {
                    colour,
                    ..Style::numbered(index)
                });
                let mut free = own.filter(|own| styles.values().all(|taken| taken != own));
                style = free.next().unwrap_or(style);
            }
            styles.insert(&series.name, over(&series.name, style));
        }
        styles
    }
}

/// A style whose colour is not `taken` and has the fewest `uses`; failing that, one that differs
/// from them in its marker.
fn free_style(taken: &[Style], uses: impl Fn(Colour) -> usize) -> Style {
    let has_own_colour = |style: &Style| taken.iter().all(|other| other.colour != style.colour);
    let first = (0..Style::COLOURS).map(Style::numbered);
    let mut later = (Style::COLOURS..=Style::COLOURS + taken.len()).map(Style::numbered);
    (first.filter(has_own_colour))
        .min_by_key(|style| uses(style.colour))
        .or_else(|| later.find(|style| !taken.contains(style)))
        .unwrap_or(Style::numbered(taken.len()))
}
