//! Files that go between us and the real dimod, NumPy, SciPy, pandas, networkx and OpenJij.

use std::process::Command;

use serde_json::json;
use spinsweep_ising::Family;
use spinsweep_ising::formats::{Conversion, Layout, WriteOptions};

use crate::{all_states, read, written};

const ENERGIES: &str = r#"
import dimod, json, numpy, sys
from dimod.serialization import coo
for path in sys.argv[1:]:
    if path.endswith("json"):
        model = dimod.BQM.from_serializable(json.load(open(path)))
    elif path.endswith("txt"):
        model = coo.load(open(path))
    else:
        model = dimod.BQM(numpy.load(path), "BINARY")
    labels, values = sorted(model.variables), sorted(model.vartype.value)
    states = ({v: values[bits >> i & 1] for i, v in enumerate(labels)} for bits in range(2 ** len(labels)))
    print(json.dumps([float(model.energy(state)) for state in states]))
"#;

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn dimod_reads_back_the_same_energies() {
    let text = "6 6\n1 2 1.5e-7\n2 3 -2\n3 4 3e9\n1 4 0.1\n1 1 0.25\n5 2 7\n";
    let flags = [
        "ising",
        "spin",
        "qubo",
        "maxcut",
        "biqmac",
        "orlib",
        "spin --maximize",
    ];
    let mut instances = Vec::from(flags.map(|flags| read(text, flags)));
    instances.push(
        Family::parse("sk-gaussian", &json!({ "n": 7 }))
            .unwrap()
            .generate(1, 0),
    );
    let folder = tempfile::tempdir().unwrap();
    let mut python =
        Command::new(std::env::var_os("SPINSWEEP_PYTHON").expect("SPINSWEEP_PYTHON is set"));
    python.args(["-c", ENERGIES]);
    let mut originals = Vec::new();
    for instance in &instances {
        for layout in [Layout::DimodJson, Layout::Triples, Layout::Npy] {
            let options = WriteOptions {
                layout: Some(layout),
                ..WriteOptions::default()
            };
            let conversion = Conversion::new(instance, &options).unwrap();
            if layout != Layout::Npy || conversion.format.name() == "qubo" {
                let path =
                    folder
                        .path()
                        .join(format!("{}.{}", originals.len(), layout.extension()));
                std::fs::write(&path, written(&conversion)).unwrap();
                python.arg(path);
                originals.push(instance);
            }
        }
    }
    let output = python.output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    assert_eq!(
        lines.lines().count(),
        originals.len(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    for (line, instance) in lines.lines().zip(originals) {
        let energies: Vec<f64> = serde_json::from_str(line).unwrap();
        assert_eq!(energies.len(), 1 << instance.spins());
        for (state, energy) in all_states(instance.spins()).zip(energies) {
            assert!((instance.energy(&state) - energy).abs() <= instance.tolerance().max(1e-12));
        }
    }
}
