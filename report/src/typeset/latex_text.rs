//! Users' text as LaTeX that any engine sets as it stands, with no package.

use spinsweep_analysis::text::printable;

use crate::text::code_of;

const GREEK: [(char, &str); 34] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "varepsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ρ', "rho"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('φ', "varphi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
    ('µ', "mu"),
];

/// LaTeX's default encoding lacks these.
const ONLY_IN_T1: &str = "«»ÐðÞþĄąĐđĘęĮįŊŋŲų";
/// Latin letters that LaTeX does not define.
const UNDEFINED: &str = "ĦħĸĿŀŉŦŧ";

pub(super) fn escaped(text: &str) -> String {
    let letters: Vec<char> = printable(text).chars().collect();
    let mut latex = String::new();
    for (index, &c) in letters.iter().enumerate() {
        match (c, letters.get(index + 1)) {
            ('\u{302}', _) if index > 0 && letters[index - 1].is_ascii_alphabetic() => {}
            (c, Some('\u{302}')) if c.is_ascii_alphabetic() => latex += &format!(r"\^{{{c}}}"),
            // Doubled, these would join into dashes and quotation marks.
            ('-' | '\'' | ',', Some(&next)) if next == c => latex += &format!(r"{c}\kern0pt{{}}"),
            _ => latex += &character(c),
        }
    }
    latex
}

fn character(c: char) -> String {
    let maths = |command: &str| format!(r"\ensuremath{{{command}}}");
    let plain = match c {
        '#' | '$' | '%' | '&' | '{' | '}' => format!(r"\{c}"),
        // After `\\` or a rule, these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".into(),
        // Of the default fonts, only the typewriter has these, and not just a likeness.
        '_' | '~' | '^' | '"' => format!(r"\texttt{{\char{}}}", u32::from(c)),
        '`' => r"\textasciigrave{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '\u{a0}' => "~".into(),
        '−' => maths("-"),
        '×' => maths(r"\times"),
        '·' => maths(r"\cdot"),
        '±' => maths(r"\pm"),
        '≤' => maths(r"\leq"),
        '≥' => maths(r"\geq"),
        '≈' => maths(r"\approx"),
        '→' => maths(r"\to"),
        '∞' => maths(r"\infty"),
        '√' => maths(r"\surd"),
        '†' => maths(r"\dagger"),
        '–' | '—' | '‘' | '’' | '“' | '”' | '…' | '«' | '»' | '°' | '²' | '³' => {
            c.into()
        }
        '\u{c0}'..='\u{17e}' if !UNDEFINED.contains(c) => c.into(),
        c if c.is_ascii() => c.into(),
        c => match GREEK.iter().find(|(letter, _)| *letter == c) {
            Some((_, name)) => maths(&format!(r"\{name}")),
            None => format!("{{{}}}", code_of(c)),
        },
    };
    if ONLY_IN_T1.contains(c) {
        format!(r"{{\fontencoding{{T1}}\selectfont {plain}}}")
    } else {
        plain
    }
}

/// In ems: a little more than a character takes in Computer Modern at 8 pt, which is wider than Times.
pub(super) fn width(c: char) -> f64 {
    match c {
        'i' | 'l' | '.' | ',' | ':' | ';' | '\'' | '[' | ']' | '!' | '|' => 0.3,
        'f' | 'j' | '-' | ' ' | '\u{a0}' => 0.36,
        't' | 'r' | 's' | 'I' | '(' | ')' => 0.42,
        'c' | 'e' | 'z' => 0.48,
        '0'..='9' | '–' | 'a' | 'g' | 'o' | '/' => 0.54,
        'm' | '%' => 0.89,
        'M' | 'W' => 1.1,
        'A'..='Z' | 'w' | '&' | '#' | '@' | '+' | '=' | '<' | '>' | '_' | '−' => 0.84,
        c if c.is_ascii() => 0.6,
        c if character(c).contains("U+") => code_of(c).chars().map(width).sum(),
        _ => 1.1,
    }
}
