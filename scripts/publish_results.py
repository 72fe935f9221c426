"""Copies the reports of a `standard` run into results/, with a README that shows them.

spinsweep run experiments/paper experiments/beyond --profile standard
python scripts/publish_results.py --commit "$(git rev-parse --short HEAD)" --hardware "..."
"""

import argparse
import csv
import json
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "results"
FOLDERS = ["experiments/paper", "experiments/beyond"]

Json = dict[str, Any]


def stored_reports(program: str, out: Path) -> list[Json]:
    command = [program, "report", *FOLDERS, "--profile", "standard", "--out", str(out), "--json"]
    printed = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    specs: list[Json] = json.loads(printed)["specs"]
    return sorted(specs, key=lambda spec: ("beyond" in spec["spec"], spec["spec"]))


def place_of(spec: Json) -> Path:
    """Under results/, as the spec is under experiments/."""
    return Path(spec["spec"]).relative_to("experiments").with_suffix("")


def copy_files(spec: Json) -> None:
    source, target = Path(spec["page"]).parent, RESULTS / place_of(spec)
    target.mkdir(parents=True)
    for analysis in spec["report"]["analyses"]:
        for figure in analysis["figures"]:
            shutil.copy(source / "figures" / f"{figure['name']}.svg", target)
        for table in analysis["tables"]:
            shutil.copy(source / "tables" / f"{table['name']}.csv", target)
    if spec["report"]["claims"]:
        shutil.copy(source / "tables" / "claims.csv", target)


def write_references(specs: Sequence[Json]) -> None:
    """Each instance once, with the evidence of the spec that searched it most."""
    rows: dict[tuple[str, int, str], Json] = {}
    for spec in specs:
        table = spec["report"]["references"]
        for values in table["rows"]:
            row = dict(zip(table["columns"], values))
            key = (row["family"], row["n"], row["instance"])
            rows[key] = max(rows.get(key, row), row, key=lambda each: each["searches"] or 0)
    with (RESULTS / "references.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(next(iter(rows.values()))), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[key] for key in sorted(rows))


def markdown_table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def verdicts(claims: Sequence[Json], specs: Sequence[Json]) -> str:
    places = {claim["id"]: place_of(spec) for spec in specs for claim in spec["report"]["claims"]}

    def row(claim: Json) -> list[object]:
        parts = [part["verdict"] for part in claim["parts"]]
        counts = ", ".join(f"{parts.count(name)} {name}" for name in sorted(set(parts)))
        link = f"[{counts}]({places[claim['id']]}/claims.csv)"
        return [claim["id"], claim["text"], f"**{claim['verdict']}**", link]

    heads = ["Claim", "Says", "Verdict", "Parts"]
    return markdown_table(heads, [row(claim) for claim in claims])


def section(spec: Json) -> Iterator[str]:
    report, place = spec["report"], place_of(spec)
    yield f"## {report['title']}"
    yield f"{report['description']} [Spec](../{spec['spec']}). {report['extent']}"
    for analysis in report["analyses"]:
        for figure in analysis["figures"]:
            yield f"![{analysis['title']}]({place}/{figure['name']}.svg)"
            yield figure["caption"]
        # An analysis whose panels are in another's figure has only long tables, which are linked.
        short = [table for table in analysis["tables"] if len(table["rows"]) <= 20]
        if short and not analysis["figures"]:
            yield f"{analysis['title']}:"
            yield from (markdown_table(t["columns"], t["rows"]) for t in short)
    names = [table["name"] for analysis in report["analyses"] for table in analysis["tables"]]
    yield "Tables: " + ", ".join(f"[{name}]({place}/{name}.csv)" for name in names) + "."
    if report["notices"]:
        notices = "\n".join(f"- {notice}" for notice in report["notices"])
        yield f"<details><summary>Notices</summary>\n\n{notices}\n\n</details>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--commit", required=True, help="the commit that ran")
    parser.add_argument("--hardware", required=True, help="the machine, and the time taken")
    parser.add_argument("--program", default="spinsweep")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the run's --out")
    arguments = parser.parse_args()

    out = arguments.out.resolve()
    specs = stored_reports(arguments.program, out)
    for folder in FOLDERS:
        shutil.rmtree(RESULTS / Path(folder).name, ignore_errors=True)
    for spec in specs:
        copy_files(spec)
    write_references(specs)
    claims = json.loads(Path(shutil.copy(out / "reports" / "claims.json", RESULTS)).read_text())
    claims.sort(key=lambda claim: claim["id"].startswith("B"))
    paragraphs = [
        "# Results",
        'A reproduction of Shimada, Awaya, Yonemoto, Zhao and Shirakashi, "Quantum-inspired Ising '
        'machine using sparsified spin connectivity", with some questions beyond it (B1 and on). '
        "[The manual](../docs/paper.md) says what the verdicts mean and how far they reach. "
        "`scripts/publish_results.py` writes this folder.",
        f"```sh\nspinsweep run {' '.join(FOLDERS)} --profile standard\n```",
        f"Commit `{arguments.commit}`, on {arguments.hardware}.",
        "[claims.json](claims.json) has every part of every claim with its interval, and "
        "[references.csv](references.csv) each reference energy with its evidence.",
        verdicts(claims, specs),
        *(paragraph for spec in specs for paragraph in section(spec)),
    ]
    (RESULTS / "README.md").write_text("\n\n".join(paragraphs) + "\n")


if __name__ == "__main__":
    main()
