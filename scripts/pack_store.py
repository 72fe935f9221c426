"""Rewrites a store as one small file, for publishing. It takes about a third off its size.

Measured times are rounded to four digits. All else is kept.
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


def pack(source: Path, target: Path) -> int:
    """Replaces the store `target` by the trials and attachments of `source`. Returns its size."""
    files = sorted((source / "jobs").glob("*.parquet"))
    formats = {pq.read_metadata(file).metadata[FORMAT_KEY] for file in files}
    if len(formats) != 1:
        raise SystemExit(f"{source} needs files of one format. Let a run finish on it first.")
    table = pq.read_table(files).sort_by([(column, "ascending") for column in ORDER])
    shutil.rmtree(target, ignore_errors=True)
    (target / "jobs").mkdir(parents=True)
    unnamed = target / "jobs" / "packed"
    pq.write_table(
        with_rounded_times(table).replace_schema_metadata({FORMAT_KEY: formats.pop()}),
        unnamed,
        row_group_size=ROWS_IN_A_GROUP,
        compression="zstd",
        compression_level=19,
        use_dictionary=False,
        column_encoding=dict.fromkeys(ENERGIES + TIMES, "BYTE_STREAM_SPLIT"),
        write_statistics=False,
    )
    content = unnamed.read_bytes()
    unnamed.rename(unnamed.with_name(f"{blake3(content).hexdigest(16)}.parquet"))
    if (source / "attachments").is_dir():
        shutil.copytree(source / "attachments", target / "attachments")
    # spinsweep would otherwise write one that hides the whole store from git.
    (target / ".gitignore").write_text("/*\n!/.gitignore\n!/jobs/\n!/attachments/\n")
    return len(content)
