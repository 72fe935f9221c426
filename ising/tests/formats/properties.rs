//! Seeded properties of the readers, the conversions and the integer model beneath them.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;
use spinsweep_ising::formats::{Conversion, Format, Layout, WriteOptions};
use spinsweep_ising::{Instance, State};

use crate::{all_states, gzip, read, read_contents, trials, written, zip};

#[derive(Clone, Debug)]
struct File {
    format: Format,
    maximize: bool,
    size: usize,
    lines: Vec<(usize, usize, f64)>,
}

impl File {
    fn instance(&self) -> Instance {
        let lines: String = self
            .lines
            .iter()
            .map(|(i, j, w)| format!("{} {} {w:e}\n", i + 1, j + 1))
            .collect();
        let flag = if self.maximize { "--maximize" } else { "" };
        read(
            format!("{} {}\n{lines}", self.size, self.lines.len()),
            &format!("{} {flag}", self.format.name()),
        )
    }

    /// Straight from the definition of each format, line by line.
    fn objective(&self, state: &State) -> f64 {
        let term = |&(i, j, weight): &(usize, usize, f64)| {
            let (a, b) = (state.spins()[i], state.spins()[j]);
            let product = if i == j { a } else { a * b };
            weight
                * f64::from(match self.format {
                    Format::Ising => -product,
                    Format::Spin => product,
                    Format::Maxcut => i8::from(a != b),
                    Format::Qubo => i8::from(a + b == 2),
                    _ => i8::from(a + b == 2) * if i == j { 1 } else { 2 },
                })
        };
        self.lines.iter().map(term).sum()
    }

    fn slack(&self) -> f64 {
        1e-12 * self.lines.iter().map(|line| line.2.abs()).sum::<f64>()
    }
}

fn files() -> impl Strategy<Value = File> {
    let lines = prop::collection::vec((any::<Index>(), any::<Index>(), -9.0..9.0f64), 0..20);
    let scales = select(vec![1.0, 0.1, 1e-9, 3e9, 1e100]);
    (
        select(Format::ALL.to_vec()),
        any::<[bool; 2]>(),
        1..7usize,
        scales,
        lines,
    )
        .prop_map(|(format, [maximize, is_round], size, scale, lines)| {
            let weight = |w: f64| scale * if is_round { w.round() } else { w };
            let lines = lines
                .iter()
                .map(|(i, j, w)| (i.index(size), j.index(size), weight(*w)))
                .collect();
            File {
                format,
                maximize,
                size,
                lines,
            }
        })
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn objectives_and_optima_are_the_files_own(file in files()) {
        let instance = file.instance();
        let sign = if file.maximize || matches!(file.format, Format::Maxcut | Format::Orlib) { -1.0 } else { 1.0 };
        let (mut lowest, mut total) = (f64::INFINITY, 0.0);
        for state in all_states(file.size) {
            let objective = file.objective(&state);
            prop_assert!((instance.objective(&state) - objective).abs() <= file.slack());
            (lowest, total) = (lowest.min(sign * objective), total + sign * objective);
        }
        prop_assert!((instance.baseline() - total / f64::from(1 << file.size)).abs() <= file.slack());
        let found = &trials(&instance, "exact", json!({}), 1)[0];
        prop_assert!(sign * file.objective(found) <= lowest + file.slack());
    }

    #[test]
    fn what_is_written_reads_back_to_the_same_objectives(file in files(), format in select(Format::ALL.to_vec())) {
        let instance = file.instance();
        for layout in Layout::ALL {
            let options = WriteOptions { format: Some(format), layout: Some(layout), drop_offset: true };
            let Ok(conversion) = Conversion::new(&instance, &options) else {
                prop_assert!(format == Format::Maxcut || format != Format::Qubo && matches!(layout, Layout::Qbsolv | Layout::DimodJson));
                continue;
            };
            let copy = read(written(&conversion), format.name());
            for state in all_states(file.size) {
                let restored = conversion.sign * copy.objective(&state) + conversion.offset;
                prop_assert!((restored - file.objective(&state)).abs() <= file.slack(), "{layout:?}");
            }
            if format == file.format && !file.maximize && layout == Layout::EdgeList {
                prop_assert_eq!(copy.identity(), instance.identity());
            }
        }
    }

    #[test]
    fn mangled_bytes_cause_no_panic(
        file in files(),
        packing in 0..6,
        changes in prop::collection::vec((any::<Index>(), 0..3, prop_oneof![any::<u8>(), select(b"0123 \n\t,;\"#[]-.a".to_vec())]), 1..5),
    ) {
        let instance = file.instance();
        for layout in Layout::ALL {
            let options = WriteOptions { format: None, layout: Some(layout), drop_offset: true };
            let plain = written(&Conversion::new(&instance, &options).unwrap());
            let mut bytes = match packing { 0 => gzip(&plain), 1 => zip(&[("a", &plain)]), _ => plain };
            for (at, change, byte) in &changes {
                let at = at.index(bytes.len());
                match change { 0 => bytes[at] = *byte, 1 => bytes.insert(at, *byte), _ => bytes.truncate(at + 1) }
            }
            for flags in ["", "spin", "qubo"] {
                match read_contents(&bytes, flags) {
                    Ok(contents) => prop_assert!(contents.instances[0].baseline().is_finite()),
                    Err(error) => prop_assert!(!error.fix.is_empty()),
                }
            }
        }
    }
}
