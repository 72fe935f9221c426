"""Publishes a run of the paper in results/: its store, figures, tables and verdicts.

It rewrites results/README.md from the marker on. The findings above it are kept.
"""

import argparse
import csv
import itertools
import json
import shutil
import subprocess
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from pack_store import pack

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "results"
PUBLISHED_RUN = RESULTS / "run"
FOLDERS = ["paper", "beyond"]
SPECS = ["experiments/paper", "experiments/beyond", "experiments/beyond/_public.toml"]
MARKER = "<!-- scripts/publish_results.py writes the rest. -->"
LARGEST_ADDITION = 15_000_000
HEADLINE = Path("paper/fig7-solution")
VERDICTS = ["reproduced", "tie", "not reproduced", "inconclusive", "not testable"]
KIND_LABELS = {"reading": " (a reading found afterwards)", "hypothesis": ""}

Json = dict[str, Any]


def reports_of_published_run(program: str) -> list[Json]:
    command = [program, "report", *SPECS, "--out", str(PUBLISHED_RUN), "--json"]
    printed = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    return sorted(json.loads(printed)["specs"], key=place_of)


def place_of(spec: Json) -> Path:
    """Under results/, as the spec is under experiments/."""
    path = Path(spec["spec"]).resolve().relative_to(ROOT / "experiments")
    return path.with_name(path.stem.lstrip("_"))


def own_figures(spec: Json) -> list[Json]:
    """Those that the spec composes. The report has more."""
    written = tomllib.loads((ROOT / spec["spec"]).read_text())
    drawn = {
        figure["name"]: figure
        for analysis in spec["report"]["analyses"]
        for figure in analysis["figures"]
    }
    return [drawn[figure["name"]] for figure in written.get("figure", [])]


def table_names(spec: Json) -> list[str]:
    report = spec["report"]
    names = [table["name"] for analysis in report["analyses"] for table in analysis["tables"]]
    return names + ["claims"] * bool(report["claims"])


def copy_files(spec: Json) -> None:
    source, target = Path(spec["page"]).parent, RESULTS / place_of(spec)
    target.mkdir(parents=True)
    for figure in own_figures(spec):
        shutil.copy(source / "figures" / f"{figure['name']}.svg", target)
    for name in table_names(spec):
        shutil.copy(source / "tables" / f"{name}.csv", target)


def write_references(specs: Sequence[Json]) -> list[Json]:
    """Each instance once, with the evidence of the spec in which most runs agreed."""
    rows: dict[tuple[str, int, str, float], Json] = {}
    for spec in specs:
        table = spec["report"]["references"]
        for values in table["rows"]:
            row = dict(zip(table["columns"], values))
            # Instances of two seeds can have one name, but hardly one energy as well.
            key = (row["family"], row["n"], row["instance"].zfill(4), row["energy"])
            rows[key] = max(rows.get(key, row), row, key=lambda each: each["reached"] or 0)
    with (RESULTS / "references.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(next(iter(rows.values()))), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[key] for key in sorted(rows))
    return list(rows.values())


def markdown_table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def rounded(value: float) -> str:
    """Three digits, and one more for an accuracy, which is near 1."""
    if abs(value) >= 1000:
        return f"{float(f'{value:.3g}'):,.0f}"
    return f"{value:.4g}" if 0.9 < value < 1 else f"{value:.3g}"


def found(claim: Json) -> str:
    """For each sort of check, its one value with the interval, or the range of its values."""
    if not claim["parts"]:
        return f"No test: {claim['reason']}"
    sentences = []
    for what in dict.fromkeys(part["what"] for part in claim["parts"]):
        parts = [part for part in claim["parts"] if part["what"] == what]
        known = [part for part in parts if part["value"] is not None and part["relation"] != "?"]
        known.sort(key=lambda part: part["value"])
        ends = [part["relation"] + rounded(part["value"]) for part in known[:1] + known[-1:]]
        shown = " to ".join(dict.fromkeys(ends)) or "no value"
        low, high = parts[0]["interval"]
        if len(parts) == 1 and None not in (low, high) and low < high:
            shown += f" [{rounded(low)}, {rounded(high)}]"
        sentences.append(f"{what}: {shown}")
    if seconds := claim.get("core_seconds_to_decide"):
        sentences.append(f"About {seconds / 3600:.2g} more core-hours would decide it")
    return ". ".join(sentences)


def verdicts(claims: Sequence[Json], specs: Sequence[Json]) -> str:
    places = {claim["id"]: place_of(spec) for spec in specs for claim in spec["report"]["claims"]}

    def row(claim: Json) -> list[object]:
        link = f"[{claim['id']}]({places[claim['id']]}/claims.csv)"
        says = claim["text"] + KIND_LABELS.get(claim["kind"], "")
        return [link, says, f"**{claim['verdict']}**", found(claim)]

    table = markdown_table(["Claim", "Says", "Verdict", "We find"], [row(each) for each in claims])
    notes = [f"- **{claim['id']}.** {claim['note']}" for claim in claims if claim["note"]]
    return f"{table}\n\nNotes on the criteria:\n\n" + "\n".join(notes)


def summary(claims: Sequence[Json]) -> str:
    """A row for each of the paper's claims, with its statements by verdict."""
    statements = [claim for claim in claims if claim["kind"] == "published"]
    heads = [each for each in VERDICTS if any(claim["verdict"] == each for claim in statements)]
    rows: list[list[object]] = []
    for name, own in itertools.groupby(
        statements, lambda claim: claim["id"].rstrip(ascii_lowercase)
    ):
        parts = [(claim["id"].removeprefix(name) or "all", claim["verdict"]) for claim in own]
        cells = (", ".join(part for part, verdict in parts if verdict == head) for head in heads)
        rows.append([name, *cells])
    return markdown_table(["Claim", *map(str.capitalize, heads)], rows)


def solved_instances() -> str:
    with (RESULTS / HEADLINE / "sts.csv").open(newline="") as file:
        points = list(csv.DictReader(file))
    sizes = list(dict.fromkeys(point["n"] for point in points))
    counts: dict[tuple[str, str], dict[str, int]] = {}
    for point in points:
        solved = int(point["instances"]) - int(point["unsolved"])
        counts.setdefault((point["family"], point["solver"]), {})[point["n"]] = solved
    rows = [[*curve, *(own.get(n, "–") for n in sizes)] for curve, own in counts.items()]
    return markdown_table(["Couplings", "Solver", *sizes], rows)


def section(spec: Json) -> Iterator[str]:
    report, place, figures = spec["report"], place_of(spec), own_figures(spec)
    yield f"### {report['title']}"
    yield from (f"![{report['title']}]({place}/{figure['name']}.svg)" for figure in figures)
    for analysis in report["analyses"]:
        if analysis["name"] is None and analysis["title"] in attachment_titles(spec):
            yield f"{analysis['title']}:"
            yield from (markdown_table(t["columns"], t["rows"]) for t in analysis["tables"])
    tables = ", ".join(f"[{name}]({place}/{name}.csv)" for name in table_names(spec))
    details = [
        f"{report['description']} {report['extent']}",
        *(figure["caption"] for figure in figures),
        "\n".join(f"- {notice}" for notice in report["notices"]),
        f"[The spec](../{spec['spec']}). Tables: {tables}.",
    ]
    body = "\n\n".join(filter(None, details))
    yield f"<details><summary>What ran, notices and tables</summary>\n\n{body}\n\n</details>"


def attachment_titles(spec: Json) -> list[str]:
    written = tomllib.loads((ROOT / spec["spec"]).read_text())
    return [attachment["title"] for attachment in written.get("attachment", [])]


def generated_part(
    claims: Sequence[Json], specs: Sequence[Json], references: Sequence[Json]
) -> Iterator[str]:
    of_paper = [claim for claim in claims if claim["id"].startswith("C")]
    weak = sum(bool(reference["weak"]) for reference in references)
    yield "## The headline, by the paper's rule"
    yield (
        "The instances, of 20 at each size, on which a solver reached the best known energy within "
        "10 million sweeps. A dash marks a size that it was not given. On Gaussian couplings, "
        "optimised and conventional SA mostly met a cap of 20,000 trials before that."
    )
    yield solved_instances()
    yield (
        f"Of the {len(references)} [reference energies](references.csv) of all the specs, {weak} "
        f"({weak / len(references):.1%}) are weak: fewer than three independent runs reached them."
    )
    yield "## The paper's claims"
    yield "Where a claim joins several statements, each has a letter and a verdict of its own."
    yield summary(of_paper)
    yield verdicts(of_paper, specs)
    yield "## Our hypotheses"
    yield verdicts([claim for claim in claims if claim not in of_paper], specs)
    for folder, heading in zip(FOLDERS, ["The paper's figures", "Beyond the paper"]):
        yield f"## {heading}"
        for spec in specs:
            if place_of(spec).parts[0] == folder and own_figures(spec):
                yield from section(spec)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="spinsweep")
    parser.add_argument(
        "--out", type=Path, help="the --out of a new run; by default the published one stays"
    )
    arguments = parser.parse_args()

    if arguments.out:
        size = pack(arguments.out / "store", PUBLISHED_RUN / "store")
        if size > LARGEST_ADDITION:
            raise SystemExit(f"The store gained {size:,} bytes, which is too many to commit.")
    specs = reports_of_published_run(arguments.program)
    for folder in FOLDERS:
        shutil.rmtree(RESULTS / folder, ignore_errors=True)
    for spec in specs:
        copy_files(spec)
    references = write_references(specs)
    shutil.copy(PUBLISHED_RUN / "reports" / "claims.json", RESULTS)
    claims = json.loads((RESULTS / "claims.json").read_text())
    readme = RESULTS / "README.md"
    findings = readme.read_text().partition(MARKER)[0].rstrip()
    generated = generated_part(claims, specs, references)
    readme.write_text("\n\n".join([findings, MARKER, *generated]) + "\n")


if __name__ == "__main__":
    main()
