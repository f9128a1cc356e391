"""The empty Prefect database that is kept between runs."""

import sqlite3
import sys
from contextlib import closing

import httpx
import pytest

from flows.runtime.connection import _embedded_server, _private_environment


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it moves the cache by XDG_CACHE_HOME")
def test_the_cache_is_made_mended_and_never_holds_a_run(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def flows_after_adding_one(name):
        (home := tmp_path / name).mkdir()
        with _private_environment(str(home), named=False), _embedded_server(home) as url:
            httpx.post(f"{url}/flows/", json={"name": name}, timeout=180).raise_for_status()
            return httpx.post(f"{url}/flows/count").json()

    assert [flows_after_adding_one(name) for name in ("made", "reused")] == [1, 1]
    (blank,) = (tmp_path / "cache" / "reserve-study").iterdir()
    blank.write_bytes(blank.read_bytes()[:5000])
    assert flows_after_adding_one("mended") == 1
    with closing(sqlite3.connect(blank)) as connection:
        assert connection.execute("SELECT count(*) FROM flow").fetchone() == (0,)
