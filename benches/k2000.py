"""Seconds to the best known cut of K2000, the usual test of fully connected Ising machines."""

from harness import Bench, as_flags, print_table, repeats

TRIALS = 32
BEST_CUT = 33_337
SETTINGS = {"form": "generalised", "sweeps": 21_400, "dt": 1.25, "nonlinearity": 0.196}


def _seconds_to_best_cut(seconds: float, share: float) -> str:
    if share == 0:
        return "not reached"
    return f"{seconds * repeats(share):.2f}"


def measure(bench: Bench) -> None:
    if not bench.k2000:
        print("\nThe section `k2000` is left out: give the graph with --k2000.")
        return
    options = ["--solver", "sb", "--trials", TRIALS, "--threads", 1, *as_flags(SETTINGS)]
    output = bench.call("solve", bench.k2000, "--format", "maxcut", *options).output
    hits = sum(cut >= BEST_CUT for cut in output["objectives"])
    seconds = output["solver_seconds"] / TRIALS
    row = [f"{hits} of {TRIALS}", f"{seconds:.2f}", _seconds_to_best_cut(seconds, hits / TRIALS)]
    heads = ["Hits", "Seconds for a trial", "Seconds to the cut, with 99% certainty"]
    print_table(f"The best known cut of K2000, {BEST_CUT}", heads, [row])
