"""Adds the new trials of a store to a published one, as one small file.

The files that are there stay as they are, so history gains only what is new. Measured times are
rounded to four digits, and all else is kept.
"""

import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from blake3 import blake3

FORMAT_KEY = b"spinsweep.format"
# Like rows compress best side by side.
ORDER = ["family", "n", "instance_id", "kind", "sweeps", "settings", "job", "first_trial"]
# Energies are mostly whole numbers, of whose eight bytes only two or three vary.
ENERGIES = ["energies.list.element", "traces.list.element"]
TIMES = ["seconds", "load_seconds", "cpu_seconds"]
BITS_OF_A_TIME = 14
# The trials of a job are stored again if another runner runs them, or if they are timed again.
MEASUREMENT = ["job", "runner", "timing_round"]
EXTENT = [*MEASUREMENT, "first_trial", "trials"]
# A reader holds one group in memory at a time.
ROWS_IN_A_GROUP = 3000


def with_rounded_times(table: pa.Table) -> pa.Table:
    """A measured time ends in noise, which does not compress. FPGA times are counted, and stay."""
    is_measured = table["timing"].to_numpy() == "measured"
    for name in set(TIMES) & set(table.column_names):
        times = table[name].to_numpy()
        fraction, exponent = np.frexp(times)
        rounded = np.ldexp(np.round(np.ldexp(fraction, BITS_OF_A_TIME)), exponent - BITS_OF_A_TIME)
        column = pa.array(np.where(is_measured, rounded, times), mask=np.isnan(times))
        table = table.set_column(table.column_names.index(name), table.field(name), column)
    return table


def ends(table: pa.Table) -> list[tuple[tuple[object, ...], int]]:
    """For each row, its measurement and the number of the trial after its last."""
    rows = table.select(EXTENT).to_pylist()
    return [
        (tuple(row[key] for key in MEASUREMENT), row["first_trial"] + row["trials"]) for row in rows
    ]


def unpublished(table: pa.Table, target: Path) -> pa.Table:
    published: dict[tuple[object, ...], int] = {}
    for file in target.glob("jobs/*.parquet"):
        for key, end in ends(pq.read_table(file, columns=EXTENT)):
            published[key] = max(end, published.get(key, 0))
    return table.filter([end > published.get(key, 0) for key, end in ends(table)])


def write(table: pa.Table, path: Path) -> None:
    pq.write_table(
        table,
        path,
        row_group_size=ROWS_IN_A_GROUP,
        compression="zstd",
        compression_level=19,
        use_dictionary=False,
        column_encoding=dict.fromkeys(ENERGIES + TIMES, "BYTE_STREAM_SPLIT"),
        write_statistics=False,
    )


def pack(source: Path, target: Path) -> int:
    """Adds the trials and attachments of `source` that `target` lacks. Returns the bytes added."""
    files = sorted((source / "jobs").glob("*.parquet"))
    formats = {pq.read_metadata(file).metadata[FORMAT_KEY] for file in files}
    if len(formats) != 1:
        raise SystemExit(f"{source} needs files of one format. Let a run finish on it first.")
    (target / "jobs").mkdir(parents=True, exist_ok=True)
    if (source / "attachments").is_dir():
        shutil.copytree(source / "attachments", target / "attachments", dirs_exist_ok=True)
    # spinsweep would otherwise write one that hides the whole store from git.
    (target / ".gitignore").write_text("/*\n!/.gitignore\n!/jobs/\n!/attachments/\n")

    table = unpublished(pq.read_table(files), target)
    if table.num_rows == 0:
        return 0
    table = with_rounded_times(table.sort_by([(column, "ascending") for column in ORDER]))
    unnamed = target / "packed"
    write(table.replace_schema_metadata({FORMAT_KEY: formats.pop()}), unnamed)
    content = unnamed.read_bytes()
    unnamed.rename(target / "jobs" / f"{blake3(content).hexdigest(16)}.parquet")
    return len(content)
