import pytest

from retour.planner.streets.city import extra

collect_ignore_glob = [] if extra.is_installed() else ["test_*.py"]


@pytest.fixture(autouse=True)
def own_cache(compiled, tmp_path, monkeypatch):
    """The streets' cache alone: the kernels have found theirs by now."""
    monkeypatch.setattr("retour.planner.streets.city.cache._root", lambda: tmp_path / "cache")
