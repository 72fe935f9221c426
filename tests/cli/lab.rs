//! A scratch folder to run `spinsweep` in.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;

/// Both families and both solvers, with 24 jobs of 40 trials.
pub const SMALL: &str = r#"
trials = 40

[[problem]]
family = ["sk-bimodal", "sk-gaussian"]
n = [24, 70]
instances = 2

[[solver]]
label = "E-MVL"
kind = "emvl"
sweeps = [5, 20]
schedule = { shape = "linear", from = 0.3, to = 0.0 }

[[solver]]
label = "SA"
kind = "sa"
sweeps = 10
"#;

/// A frustrated triangle with a field, in the `ising` format. Its ground state is (+, +, -), at -4.75.
pub const TRIANGLE: &str = "1 2 3\n2 3 -2\n1 3 0.5\n1 1 0.25\n";

/// Two trials of a solver whose state [`Lab::answer_with`] sets.
pub const FIXED_ANSWER: &str = "trials = 2
    problem = [{ family = 'sk-bimodal', n = 2, instances = 1 }]
    solver = [{ kind = 'command', command = ['sh', 'solver.sh'], version = '1' }]";

pub type Row = BTreeMap<String, String>;

pub struct Lab(tempfile::TempDir);

impl Lab {
    /// A folder that holds `spec.toml`.
    pub fn with(spec: &str) -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("spec.toml", spec);
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// The state is in a file that the solver does not name, so it stays the same solver.
    pub fn answer_with(&self, state: &str) {
        let script = r#"read -r problem; echo '{"protocol": 1}'
            while read -r line; do echo "${line%?}, \"state\": $(cat state)}"; done"#;
        self.write("solver.sh", script);
        self.write("state", state);
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_spinsweep"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
            .env("XDG_CONFIG_HOME", self.path("config"))
            .env_remove("SPINSWEEP_ISA");
        command
    }

    pub fn json(&self, arguments: &str) -> Value {
        json_of(&expect(self.command(arguments).arg("--json"), 0))
    }

    /// The result for the last spec.
    pub fn result(&self, arguments: &str) -> Value {
        self.json(arguments)["specs"]
            .as_array()
            .unwrap()
            .last()
            .unwrap()
            .clone()
    }

    /// The stderr of a command that must end with `code`.
    pub fn stderr(&self, arguments: &str, code: i32) -> String {
        String::from_utf8(expect(&mut self.command(arguments), code).stderr).unwrap()
    }

    /// The CSV that `export` writes.
    pub fn export(&self, arguments: &str) -> String {
        self.json(&format!("export {arguments} --to trials.csv"));
        fs::read_to_string(self.path("trials.csv")).unwrap()
    }

    pub fn rows(&self, arguments: &str) -> Vec<Row> {
        read_csv(&self.export(arguments))
    }

    pub fn store_files(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path("results/store/jobs"))
            .into_iter()
            .flatten();
        entries.map(|entry| entry.unwrap().path()).collect()
    }

    /// The trials in the store as a tool that knows nothing of copies would count them.
    pub fn trials_in_files(&self) -> i64 {
        let readers = self.store_files().into_iter().map(|path| {
            ParquetRecordBatchReaderBuilder::try_new(fs::File::open(path).unwrap())
                .unwrap()
                .build()
                .unwrap()
        });
        let counts = readers.flatten().map(|batch| {
            arrow::array::Int64Array::from(batch.unwrap()["trials"].to_data())
                .values()
                .iter()
                .sum::<i64>()
        });
        counts.sum()
    }
}

pub fn expect(command: &mut Command, code: i32) -> Output {
    let output = command.output().unwrap();
    assert_eq!(
        output.status.code(),
        Some(code),
        "{command:?}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output
}

pub fn json_of(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap()
}

pub fn read_csv(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// The distinct combinations of `columns`, in order of appearance.
pub fn distinct(rows: &[Row], columns: &[&str]) -> Vec<String> {
    let mut found = Vec::new();
    for row in rows {
        let values = columns
            .iter()
            .map(|&column| row[column].as_str())
            .collect::<Vec<_>>()
            .join(" ");
        if !found.contains(&values) {
            found.push(values);
        }
    }
    found
}

pub fn energy(row: &Row) -> f64 {
    row["energy"].parse().unwrap()
}

/// The export of an undisturbed run of `spec`.
pub fn clean_export(spec: &str) -> String {
    let lab = Lab::with(spec);
    lab.json("run spec.toml");
    lab.export("spec.toml")
}
