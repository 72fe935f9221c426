//! The report's folder.

use std::fs;

use serde_json::{Value, json};
use spinsweep_analysis::{Check, Claim, Section, Table};
use spinsweep_report::{Form, Index};

use crate::synthetic::*;
use crate::write;

#[test]
fn labels_stay_text_and_caveats_are_named_everywhere() {
    let label = "=1+1<b>&\u{1b}[31m";
    let mut experiment = Experiment::single(instance("@f<b>", 10, "-i<b>"), &trials(5, 10));
    experiment.contents.title = "<b>".into();
    experiment.input.configurations[0] =
        configuration(label, "emvl", json!({ "sampler": "normal" }));
    let report =
        experiment.report(&[json!({ "kind": "accuracy", "name": "../../up", "title": "<b>" })]);
    let folder = tempfile::tempdir().unwrap();
    write(&report, folder.path(), &[]).unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    for markup in [read("index.html"), read("figures/up.svg")] {
        assert!(
            markup.contains("=1+1&lt;b&gt;&amp;")
                && !markup.replace("<b>Figure", "").contains("<b>")
        );
    }
    assert!(read("tables/up.csv").contains("'@f<b>,10,'-i<b>,'=1+1"));
    let files = [
        "index.html",
        "figures/up.svg",
        "tables/up.csv",
        "tables/summary.csv",
        "tables/cells.csv",
    ];
    for text in files.map(read).into_iter().chain([report.summary()]) {
        assert!(text.contains("normal approximation") && !text.contains('\u{1b}'));
    }
}

#[test]
fn a_legend_says_which_points_have_a_caveat() {
    let places = [("f", 10), ("f", 20), ("g", 10), ("g", 20)];
    let cases: [(&[usize], &str); 4] = [
        (&[0, 1, 2, 3], ""),
        (&[2, 3], " on g"),
        (&[3], " on g from N = 20"),
        (&[0, 3], " at some points"),
    ];
    for (approximate, extent) in cases {
        let instances = places.map(|(family, n)| instance(family, n, "0"));
        let solvers = ["exact", "normal"]
            .map(|sampler| configuration("A", "emvl", json!({ "sampler": sampler })));
        let mut experiment =
            Experiment::new(instances.into(), solvers.into(), |_, _| trials(5, 10));
        (experiment.input.cells)
            .retain(|cell| approximate.contains(&cell.instance) == (cell.configuration == 1));
        experiment.energies.truncate(places.len());
        let report = experiment.report(&[json!({ "kind": "accuracy", "x": "n" })]);
        let folder = tempfile::tempdir().unwrap();
        write(&report, folder.path(), &[]).unwrap();
        let figure = fs::read_to_string(folder.path().join("figures/accuracy.svg")).unwrap();
        assert!(
            figure.contains(&format!("A (normal approximation{extent})")),
            "{extent}"
        );
    }
}

#[test]
fn only_our_own_stale_files_are_removed() {
    let experiment = Experiment::single(instance("f", 10, "i"), &trials(5, 10));
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let named = |name: &str| json!({ "kind": "accuracy", "name": name });
    let report = experiment.report(&[named("old"), named("Summary"), named("OLD")]);
    write(&report, folder.path(), &[Form::Pdf]).unwrap();
    assert!(path("figures/old-2.svg").exists() && path("tables/summary-2.csv").exists());
    fs::write(path("figures/mine.svg"), "").unwrap();
    write(&experiment.report(&[named("new")]), folder.path(), &[]).unwrap();
    let mut figures: Vec<_> = fs::read_dir(path("figures"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    figures.sort();
    assert_eq!(figures, ["mine.svg", "new.svg"]);
    assert!(!path("tables/old.csv").exists() && !path("tables/old.tex").exists());
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let report = Experiment::single(instance("f", 10, "i"), &[MISS]).report(&[]);
    let error = write(&report, file.path(), &[]).unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with(&format!("cannot write {}", file.path().display()))
    );
}

#[test]
fn the_index_lists_claims_in_order_and_keeps_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["C10", "C2"].map(|id| {
        let mut experiment = Experiment::single(instance("f", 10, "i"), &trials(5, 10));
        experiment.contents.claims = vec![Claim {
            id: id.into(),
            text: "<b>so</b>".into(),
            checks: vec![Check::parse(&json!({ "analysis": "stt", "at-least": 0 })).unwrap()],
            ..Claim::default()
        }];
        experiment.results(&[json!({ "kind": "steps-to-target", "name": "stt" })])
    });
    let page = Index(vec![("a\"#b", &first), ("c", &second)])
        .write(folder.path())
        .unwrap();
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("a%22%23b") && page.contains("&lt;b&gt;so") && !page.contains("<b>so"));
    let claims: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("claims.json")).unwrap()).unwrap();
    assert_eq!(
        [&claims[0]["id"], &claims[1]["id"], &claims[1]["verdict"]],
        ["C2", "C10", "reproduced"]
    );
}

#[test]
fn a_formula_in_a_header_is_escaped_as_one_in_a_cell_is() {
    let mut experiment = Experiment::single(instance("f", 10, "i"), &trials(5, 10));
    let table = Table::from_csv("=1+1,@x,-5\n=1+1,@x,-5").map_err(|error| error.to_string());
    experiment.contents.attachments = vec![Section::attached("Extra", "", table)];
    let folder = tempfile::tempdir().unwrap();
    write(&experiment.report(&[]), folder.path(), &[]).unwrap();
    let csv = fs::read_to_string(folder.path().join("tables/extra.csv")).unwrap();
    assert_eq!(csv, "'=1+1,'@x,-5\n'=1+1,'@x,-5\n");
}

#[test]
fn labels_stay_text_in_latex_and_markdown() {
    let label = r"\input{x}%&$#|<b>[β]中";
    let mut experiment = Experiment::single(instance("f", 10, "i"), &trials(5, 10));
    experiment.input.configurations[0].label = label.into();
    let folder = tempfile::tempdir().unwrap();
    write(&experiment.report(&[]), folder.path(), &[]).unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join("tables").join(name)).unwrap();
    let latex = r"\textbackslash{}input\{x\}\%\&\$\#\textbar{}\textless{}b\textgreater{}{[}\ensuremath{\beta}{]}{[U+4E2D]}";
    assert!(
        read("accuracy.tex").contains(latex),
        "{}",
        read("accuracy.tex")
    );
    assert!(read("accuracy.md").contains(r"| \\input{x}%\&\$#\|\<b\>\[β\]中 |"));
}

#[test]
fn pdf_and_png_are_the_same_bytes_each_time_and_have_the_size_of_a_column() {
    let experiment = Experiment::single(instance("f", 10, "i"), &trials(5, 10));
    let [first, second] = [(); 2].map(|()| {
        let folder = tempfile::tempdir().unwrap();
        let report = experiment.report(&[json!({ "kind": "accuracy" })]);
        write(&report, folder.path(), &[Form::Pdf, Form::Png]).unwrap();
        ["pdf", "png"]
            .map(|form| fs::read(folder.path().join(format!("figures/accuracy.{form}"))).unwrap())
    });
    assert!(first == second);
    let pdf = String::from_utf8_lossy(&first[0]);
    // The font is embedded, with the map that lets a reader copy its text. 85 mm are 240.9 pt.
    for part in ["%PDF-1.5", "/FontFile2", "/ToUnicode", "0 0 240.9"] {
        assert!(pdf.contains(part), "{part}");
    }
    let image = png::Decoder::new(std::io::Cursor::new(&first[1]))
        .read_info()
        .unwrap();
    assert_eq!(image.info().width, 1004, "85 mm at 300 dots to the inch");
}
