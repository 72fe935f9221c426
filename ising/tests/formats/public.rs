//! Public instances, against their published values.

use std::path::PathBuf;

use serde_json::json;

use crate::{read_contents, trials};

#[test]
#[ignore = "needs SPINSWEEP_INSTANCES"]
fn every_public_file_loads_and_its_value_is_reached_but_not_beaten() {
    let folder =
        PathBuf::from(std::env::var_os("SPINSWEEP_INSTANCES").expect("SPINSWEEP_INSTANCES is set"));
    let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    let mut faults = Vec::new();
    assert!(index.lines().count() > 1);
    for line in index.lines().skip(1) {
        let [name, flags, spins, value, status, ..] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{line}");
        };
        let (file, number) = name.split_once('#').unwrap_or((name, "1"));
        let contents = read_contents(std::fs::read(folder.join(file)).unwrap(), flags);
        let instances = contents
            .unwrap_or_else(|error| panic!("{name}: {error}"))
            .instances;
        let instance = &instances[number.parse::<usize>().unwrap() - 1];
        assert_eq!(instance.spins().to_string(), spins, "{name}");
        let Ok(value) = value.parse::<f64>() else {
            continue;
        };

        let published = instance.sense().apply(value);
        let slack = instance.published_tolerance(published);
        let must_reach = instance.spins() <= 500 || ["gset/G1.txt", "gset/G6.txt"].contains(&name);
        let mut best = f64::INFINITY;
        for (kind, sweeps, count) in [
            ("sa", 300, 10),
            ("sa", 3000, 30),
            ("pt", 3000, 10),
            ("sa", 10_000, 200),
        ] {
            let states = trials(instance, kind, json!({ "sweeps": sweeps }), count);
            best = states
                .iter()
                .map(|state| instance.energy(state))
                .fold(best, f64::min);
            if !must_reach || best <= published + slack {
                break;
            }
        }
        // A misread sign or factor would put even a short run far from the value.
        let allowed = if must_reach {
            slack
        } else {
            0.03 * published.abs()
        };
        if best < published - slack || best > published + allowed {
            faults.push(format!(
                "{name}: found {}, {status} {value}",
                instance.sense().apply(best)
            ));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
