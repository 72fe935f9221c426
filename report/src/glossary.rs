//! Explains each abbreviation where a reader first meets it.

use spinsweep_analysis::frames::SolverRow;

/// Each abbreviation, and what it stands for.
const TERMS: [(&str, &str); 17] = [
    ("N", "the number of spins"),
    (
        "STT",
        "steps to target, the work needed to reach the target with 99% certainty",
    ),
    (
        "STS",
        "steps to solution, the work needed to reach the best known solution with 99% certainty",
    ),
    (
        "TTT",
        "time to target, the seconds needed to reach the target with 99% certainty",
    ),
    (
        "TTS",
        "time to solution, the seconds needed to reach the best known solution with 99% certainty",
    ),
    (
        "SK",
        "the Sherrington-Kirkpatrick spin glass, in which all spins are coupled",
    ),
    (
        "Ps",
        "the sparsity, the share of its votes that a spin leaves out",
    ),
    ("T", "the temperature"),
    (
        "u",
        "the root mean square of the local field in a random state",
    ),
    ("E_GS", "the ground state's energy"),
    (
        "R̂",
        "Gelman and Rubin's measure of how chains agree, which is 1 if they do",
    ),
    (
        "χ²",
        "the sum of a fit's squared misses, in standard errors",
    ),
    ("dof", "degrees of freedom"),
    ("rms", "root mean square"),
    ("ns", "nanoseconds"),
    (
        "rtl-sim",
        "a time from the clock cycles of a simulated circuit",
    ),
    ("FPGA", "a field-programmable gate array"),
];

/// Kinds of solver, each with its abbreviation. A label is explained only if that kind was run.
const METHODS: [(&str, &str, &str); 9] = [
    ("emvl", "E-MVL", "extraction-type majority voting logic"),
    ("emvl", "emvl", "extraction-type majority voting logic"),
    ("sa", "SA", "simulated annealing"),
    ("sqa", "SQA", "simulated quantum annealing"),
    ("ma", "MA", "momentum annealing"),
    ("pt", "PT", "parallel tempering"),
    ("pa", "PA", "population annealing"),
    ("sb", "SB", "simulated bifurcation"),
    (
        "cac",
        "CAC",
        "a coherent Ising machine with chaotic amplitude control",
    ),
];

/// The abbreviations that have not been explained yet.
#[derive(Clone, Debug)]
pub(crate) struct Glossary(Vec<(&'static str, &'static str)>);

impl Glossary {
    pub fn new(solvers: &[SolverRow]) -> Self {
        let kinds = || solvers.iter().flat_map(|solver| &solver.kinds);
        let has_run = |kind: &str| kinds().any(|own| own.trim_end_matches("-hw") == kind);
        let methods = METHODS.into_iter().filter(|(kind, ..)| has_run(kind));
        let methods = methods.map(|(_, term, meaning)| (term, meaning));
        Self(methods.chain(TERMS).collect())
    }

    /// A sentence for each abbreviation in `text` that is new to the reader.
    pub fn explain(&mut self, text: &str) -> String {
        let mut sentences = Vec::new();
        self.0.retain(|&(term, meaning)| {
            // Kinds and families are written in small letters, and are labels by default.
            let is_label = term == "SK" || METHODS.iter().any(|(_, own, _)| *own == term);
            let small = Some(term.to_lowercase()).filter(|_| is_label);
            let mut spellings = [term.to_owned()].into_iter().chain(small);
            let found = spellings.find(|spelling| has_word(text, spelling));
            sentences.extend(found.iter().map(|_| format!("{term} is {meaning}.")));
            found.is_none()
        });
        sentences.join(" ")
    }
}

fn has_word(text: &str, word: &str) -> bool {
    text.match_indices(word).any(|(start, _)| {
        let around = [
            text[..start].chars().next_back(),
            text[start + word.len()..].chars().next(),
        ];
        !around.into_iter().flatten().any(char::is_alphabetic)
    })
}
