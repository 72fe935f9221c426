"""`solve` with a time limit."""

import networkx
import pytest
import spinsweep

RING = networkx.cycle_graph(101)


def test_a_race_stops_at_its_target_and_can_be_repeated():
    for named in ({}, {"solver": "sb", "form": "generalised"}, {"solver": "tabu", "sweeps": 999}):
        solved = spinsweep.solve(RING, format="maxcut", time="1h", target=100, seed=3, **named)
        assert (
            solved.objective
            == 100
            == sum(solved.solution[a] != solved.solution[b] for a, b in RING.edges)
        )
        again = spinsweep.solve(RING, format="maxcut", **solved.repeat)
        assert (again.solution, again.settings) == (solved.solution, solved.settings)
        assert again.objectives.tolist() == [100]


def test_an_interrupt_gives_the_best_answer_so_far_and_other_errors_pass():
    def raising(error):
        def show(progress):
            if progress.standing.startswith("best 100"):
                raise error

        return show

    solved = spinsweep.solve(RING, format="maxcut", time=3600, progress=raising(KeyboardInterrupt))
    assert solved.objective == 100
    with pytest.raises(ZeroDivisionError):
        spinsweep.solve(RING, format="maxcut", time=3600, progress=raising(ZeroDivisionError))


def test_a_function_races_unless_the_time_is_its_own_parameter():
    def guess(problem, rng):
        return rng.choice([-1, 1], problem.n)

    def by_time(problem, rng, time):
        return [time] * problem.n

    triangle = {(0, 1): 1, (1, 2): 1, (0, 2): 1}
    assert spinsweep.solve(triangle, guess, format="maxcut", time=3600, target=2).objective == 2
    solved = spinsweep.solve({(0, 1): 1}, by_time, format="spin", time=-1, trials=2)
    assert (solved.solution, solved.repeat) == ({0: -1, 1: -1}, None)


def test_a_solver_that_fails_on_longer_trials_leaves_its_answer(caplog):
    def brittle(problem, rng, sweeps):
        assert sweeps <= 20, "too long"
        return rng.choice([-1, 1], problem.n)

    solved = spinsweep.solve(RING, brittle, format="maxcut", time=3600, threads=1)
    assert solved.objective > 0 and "too long" in caplog.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": 3}, "needs a time limit"),
        ({"time": 1, "trials": 3}, "leave out `trials`"),
        ({"time": 1, "sweeps": 3}, "name one"),
        ({"time": 1, "target": float("nan")}, "finite"),
        ({"time": 0}, "expected a time"),
    ],
)
def test_options_that_a_race_cannot_follow_are_refused(options, words):
    with pytest.raises(spinsweep.InputError, match=words):
        spinsweep.solve(RING, format="maxcut", **options)
