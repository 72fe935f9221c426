//! No text leaves its sheet or touches other text, as measured in the font of the PDF.

use super::model::{Axis, Figure, Mark, ONE_COLUMN, Panel, Role, Series, Subject, TWO_COLUMNS};
use super::palette::{Palette, Styles};
use super::scale::Scale;
use super::sheet::{Line, POINTS, Shape, Sheet, Text};
use super::{lay_out, millimetres, typeface};

const LONG: &str = "A rather long name that someone chose in order to describe everything WWWWWWWWWWWWWWWWWWWWWWWWWWWWWW about it";

/// Left, top, right and bottom.
fn extent(text: &Text) -> [f64; 4] {
    let length = typeface::shape(&text.words).1 * text.size;
    let ((x, y), back, half) = (text.spot, text.align.lead() * length, text.size / 2.0);
    if text.align.reads_upwards() {
        [x - half, y + back - length, x + half, y + back]
    } else {
        [x - back, y - half, x - back + length, y + half]
    }
}

fn check(sheet: &Sheet, case: &str) {
    let mut texts: Vec<(&Text, [f64; 4])> = Vec::new();
    for shape in &sheet.shapes {
        let spots = match shape {
            Shape::Line(Line { spots, .. }) | Shape::Polygon { spots, .. } => spots.clone(),
            Shape::Text(text) => {
                let own @ [left, top, right, bottom] = extent(text);
                let touches = |(_, other): &&(&Text, [f64; 4])| {
                    left < other[2] && other[0] < right && top < other[3] && other[1] < bottom
                };
                let touched = texts.iter().find(touches);
                assert!(touched.is_none(), "{case}: {text:?} touches {touched:?}");
                assert!(text.size * POINTS >= 7.5, "{case}: {text:?}");
                texts.push((text, own));
                vec![(left, top), (right, bottom)]
            }
        };
        let is_on_sheet = |(x, y): &(f64, f64)| {
            (0.0..=sheet.width).contains(x) && (0.0..=sheet.height).contains(y)
        };
        assert!(spots.iter().all(is_on_sheet), "{case}: {shape:?}");
    }
}

fn figure(panels: usize, label: &str, x: &Axis, y: &Axis) -> Figure {
    let series = |rank: u32| {
        let marks = (0..5).map(|x| Mark::at(f64::from(x), 1e-4 * f64::from((1 + x + rank).pow(9))));
        Series::of_solver(&format!("{label} {rank}"), label, Role::Curve, marks)
    };
    let panel = Panel::new(
        Subject::new(Some(label), Some(1600)),
        x.clone(),
        (0..3).map(series).collect(),
    );
    Figure::new("", String::new(), y, vec![panel; panels])
}

fn sheet(figure: &Figure) -> Sheet {
    lay_out(&Palette::new(&[]).dress(figure, &Styles::new()))
}

#[test]
fn text_fits_whatever_the_labels_and_panels() {
    for label in ["SA", LONG] {
        let names = Scale::Categories((0..5).map(|index| format!("{label} {index}")).collect());
        let limited = Axis {
            limits: [Some(1.0), Some(3.0)],
            ..Axis::linear(label)
        };
        let axes = [
            (Axis::linear(label), Axis::new(label, Scale::Log)),
            (Axis::new(label, names), Axis::linear(label)),
            (limited.clone(), limited),
        ];
        for (kind, (x, y)) in axes.iter().enumerate() {
            for (panels, width) in [(1, ONE_COLUMN), (4, ONE_COLUMN), (7, TWO_COLUMNS)] {
                let mut figure = figure(panels, label, x, y);
                figure.size.width = Some(width);
                if panels == 4 {
                    (figure.panels[3].host, figure.panels[3].part) = (Some(0), 1);
                }
                check(&sheet(&figure), &format!("axes {kind}, {panels} panels"));
            }
        }
    }
}

#[test]
fn an_inset_takes_no_room_and_its_text_fits() {
    let (x, y) = (Axis::linear("x"), Axis::linear("y"));
    let alone = sheet(&figure(1, "SA", &x, &y));
    let mut figure = figure(2, "SA", &x, &y);
    (figure.panels[1].host, figure.panels[1].is_inset) = (Some(0), true);
    let with_inset = sheet(&figure);
    check(&with_inset, "an inset");
    assert_eq!(with_inset.height, alone.height);
    assert!(with_inset.shapes.len() > alone.shapes.len());
}

#[test]
fn a_long_remark_of_several_curves_is_written_once() {
    let mut figure = figure(1, "SA", &Axis::linear("x"), &Axis::linear("y"));
    for series in &mut figure.panels[0].series {
        series.remark = "normal approximation".into();
    }
    let sheet = sheet(&figure);
    let words = sheet.shapes.iter().filter_map(|shape| match shape {
        Shape::Text(text) if text.words.contains(['*', '(']) => Some(&*text.words),
        _ => None,
    });
    let expected = ["SA 0*", "SA 1*", "SA 2*", "* normal approximation"];
    assert_eq!(Vec::from_iter(words), expected);
}

#[test]
fn a_remark_is_not_made_of_a_namesake_from_another_analysis() {
    let mut figure = figure(2, "SA", &Axis::linear("x"), &Axis::linear("y"));
    figure.panels[0].series[0].remark.clear();
    figure.panels[1].source = 1;
    figure.panels[1].series[0].remark = "rough".into();
    let sheet = sheet(&figure);
    let words = sheet.shapes.iter().filter_map(|shape| match shape {
        Shape::Text(text) if text.words.starts_with("SA 0") => Some(&*text.words),
        _ => None,
    });
    assert_eq!(Vec::from_iter(words), ["SA 0", "SA 0 (rough)"]);
}

#[test]
fn a_figure_has_the_size_that_is_asked_for() {
    let mut figure = figure(2, "SA", &Axis::linear("x"), &Axis::linear("y"));
    (figure.size.width, figure.size.height) = (Some(120.0), Some(130.0));
    let sheet = sheet(&figure);
    let size = [sheet.width, sheet.height].map(|units| millimetres(units).round());
    assert_eq!(size, [120.0, 130.0]);
}
