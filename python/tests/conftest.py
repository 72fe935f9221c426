"""These tests run against the installed package, each in a folder of its own."""

import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("SPINSWEEP_PYTHON", raising=False)


@pytest.fixture
def spec():
    return {
        "trials": 20,
        "problem": [{"family": "sk-bimodal", "n": [16, 24], "instances": 3}],
        "solver": [{"kind": ["sa", "emvl"], "sweeps": [5, 50]}],
        "analysis": [{"name": "stt", "kind": "steps-to-target"}],
    }
