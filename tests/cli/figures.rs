//! Figures as a spec and `--figures` shape them.

use std::fs;

use crate::lab::Lab;

const SWEEP: &str = "trials = 6
    problem = [{ family = ['sk-bimodal', 'sk-gaussian'], n = [12, 16], instances = 2 }]
    solver = [{ label = 'E-MVL', kind = 'emvl', sweeps = 20, schedule.from = [0.2, 0.4] }]
    analysis = [
        { kind = 'accuracy', name = 'start', x = 'schedule.from' },
        { kind = 'steps-to-target' },
    ]
";

fn figure(lab: &Lab, spec: &str, name: &str) -> String {
    fs::read_to_string(lab.path(&format!("results/reports/{spec}/figures/{name}.svg"))).unwrap()
}

/// The lines of text that a figure draws, without its caption.
fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| !line.starts_with('<')).collect()
}

fn files(lab: &Lab) -> Vec<String> {
    let entries = fs::read_dir(lab.path("results/reports/spec/figures")).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn panels_of_several_analyses_make_one_figure_with_a_curve_for_each_size() {
    let lab = Lab::with(&format!(
        "{SWEEP}
        [figures]
        held-out = false
        style.E-MVL = {{ name = 'Ours', colour = '#123456', marker = 'star' }}
        [[figure]]
        name = 'Both'
        panel = [
            {{ analysis = 'start', overlay = 'n', title = 'On {{problem}}' }},
            {{ analysis = 'steps-to-target', problem = 'sk-gaussian', y-label = 'Work', y-min = 1, y-max = 1e6 }},
        ]"
    ));
    lab.json("run spec.toml --figures PDF");
    // The first analysis is wholly in the new figure, and so has none of its own.
    assert_eq!(
        files(&lab),
        ["both.pdf", "both.svg", "steps-to-99.pdf", "steps-to-99.svg"]
    );
    let svg = figure(&lab, "spec", "both");
    let texts = texts(&svg);
    let expected = [
        "(a) On sk-bimodal",
        "(b) On sk-gaussian",
        "(c) sk-gaussian",
        "N = 12",
        "N = 16",
        "Starting sparsity",
        "Work",
        "10⁶",
        "Ours",
    ];
    for text in expected {
        assert!(texts.contains(&text), "{text} in {texts:?}");
    }
    assert!(svg.contains("#123456") && !texts.iter().any(|text| text.contains("held-out")));

    lab.json("report spec.toml --set figures.held-out=true --set figures.width=one-column");
    let svg = figure(&lab, "spec", "both");
    assert!(svg.contains("held-out trials") && svg.contains("width=\"240.9pt\""));
}

#[test]
fn a_slip_in_a_figure_is_an_error_before_the_run() {
    for (keys, expected) in [
        ("[[figure]]\nanalysis = 'strat'", "did you mean `start`"),
        (
            "[[figure]]\nanalysis = 'start'\nwidht = 80",
            "did you mean `width`",
        ),
        ("[[figure]]\nanalysis = 'start'\nwidth = 3.4", "millimetres"),
        (
            "[[figure]]\nanalysis = 'start'\ny-min = 2\ny-max = 1",
            "above `y-min`",
        ),
        (
            "[[figure]]\npanel = [{ analysis = 'start', x-scale = 'log', x-min = 0 }]",
            "above 0",
        ),
        ("[[figure]]\nname = 'a'", "`analysis`"),
        ("[figures.style.SA]\ncolor = 'teal'", "#rrggbb"),
    ] {
        let lab = Lab::with(&format!("{SWEEP}{keys}"));
        let error = lab.stderr("run spec.toml", 2);
        assert!(
            error.contains(expected) && error.contains("spec.toml:"),
            "{error}"
        );
    }
    let lab = Lab::with(SWEEP);
    assert!(
        lab.stderr("run spec.toml --figures pdf,jpeg", 2)
            .contains("\"jpeg\"")
    );
    assert!(lab.store_files().is_empty());
}

#[test]
fn what_cannot_be_drawn_is_said() {
    let lab = Lab::with(&format!(
        "{SWEEP}
        figures.style = {{ E-MLV.colour = 'red', E-MVL.name = '中' }}
        figure = [
            {{ analysis = 'start', n = [12, 99], y-max = -5 }},
            {{ analysis = 'start', plot = 'histograms' }},
        ]"
    ));
    assert!(
        lab.stderr("run spec.toml --figures pdf", 0)
            .contains("lacks 中")
    );
    let report = lab.result("report spec.toml")["report"].to_string();
    for expected in [
        "lack the size 99 (they have 12, 16)",
        "no plot `histograms`",
        "`E-MLV` is not used",
        "The axes leave out 4 points",
    ] {
        assert!(report.contains(expected), "{expected}");
    }
}

#[test]
fn a_label_keeps_its_colour_across_the_reports_of_a_command() {
    let spec = |labels: &str| {
        format!(
            "trials = 2
            problem = [{{ family = 'sk-bimodal', n = 8, instances = 1 }}]
            solver = [{{ kind = 'sa', sweeps = 5, label = {labels} }}]
            analysis = [{{ kind = 'accuracy' }}]"
        )
    };
    let lab = Lab::with(&spec("['A', 'B']"));
    lab.write("other.toml", spec("['C', 'B', 'A']"));
    lab.json("run spec.toml other.toml");
    // A legend draws each marker just before its name.
    let colour = |spec: &str, label: &str| {
        let svg = figure(&lab, spec, "accuracy");
        let (before, _) = svg.split_once(&format!("\n{label}\n")).unwrap();
        let (_, marker) = before.rsplit_once("<polygon").unwrap();
        marker.split_once("fill=\"").unwrap().1[..7].to_owned()
    };
    let [a, b, c] = ["A", "B", "C"].map(|label| colour("other", label));
    assert_eq!([colour("spec", "A"), colour("spec", "B")], [&*a, &*b]);
    assert!(a != b && b != c && a != c);
}

#[test]
fn dropping_the_default_analyses_is_said_and_can_be_undone() {
    let lab = Lab::with(SWEEP);
    let page = |arguments: &str| {
        let page = lab.result(arguments)["page"].take();
        fs::read_to_string(lab.path(page.as_str().unwrap())).unwrap()
    };
    let says =
        |page: String| ["adds the usual ones", "Time to solution"].map(|text| page.contains(text));
    assert_eq!(says(page("run spec.toml")), [true, false]);
    assert_eq!(
        says(page("report spec.toml --set default-analyses=true")),
        [false, true]
    );
}

#[cfg(unix)]
#[test]
fn an_attached_table_may_have_one_column() {
    let lab = Lab::with(
        r#"problem = [{ family = "sk-bimodal", n = 4, instances = 1 }]
        solver = [{ kind = "exact" }]
        attachment = [{ title = "One", command = ["printf", "part\nZU15EG\n"], version = "1" }]"#,
    );
    let page = lab.result("run spec.toml")["page"].clone();
    let page = std::fs::read_to_string(lab.path(page.as_str().unwrap())).unwrap();
    assert!(page.contains("ZU15EG"));
}

#[test]
fn a_panel_of_another_spec_runs_that_spec_and_can_be_an_inset() {
    let spec = "trials = 4
        problem = [{ family = 'sk-bimodal', n = [8, 10], instances = 2 }]
        solver = [{ label = 'Annealer', kind = 'sa', sweeps = 10 }]
        analysis = [{ kind = 'accuracy' }]
        [[figure]]
        name = 'both'
        panel = [
            { analysis = 'accuracy' },
            { spec = 'other/sweep.toml', analysis = 'steps-to-target', problem = 'sk-gaussian' },
        ]";
    let lab = Lab::with(&spec.replace("'steps-to-target'", "'strat'"));
    lab.write("other/sweep.toml", SWEEP);
    let stderr = lab.stderr("run spec.toml", 2);
    assert!(
        stderr.contains("spec.toml:9") && stderr.contains("`start`"),
        "{stderr}"
    );
    assert!(lab.store_files().is_empty());

    lab.write("spec.toml", spec);
    lab.json("run spec.toml");
    let drawn = figure(&lab, "spec", "both");
    for text in ["Annealer", "E-MVL", "(b) sk-gaussian", "16"] {
        assert!(texts(&drawn).contains(&text), "{text}");
    }
    lab.json("report spec.toml");
    assert_eq!(texts(&figure(&lab, "spec", "both")), texts(&drawn));

    lab.write(
        "spec.toml",
        spec.replace("{ spec =", "{ inset = true, spec ="),
    );
    lab.json("report spec.toml");
    let drawn = figure(&lab, "spec", "both");
    assert!(texts(&drawn).contains(&"E-MVL") && !texts(&drawn).contains(&"(b) sk-gaussian"));
}
