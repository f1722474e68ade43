import pytest

from dadgame.runtime import jit


def double(number):
    return 2 * number


@pytest.mark.parametrize(("suffix", "share"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_a_truncated_cache_file_is_compiled_again_and_replaced(
    tmp_path, monkeypatch, suffix, share
):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    assert jit.entry(double)(2) == 4
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    for hits in (0, 1):
        kernel = jit.entry(double)
        assert (kernel(3), sum(kernel.stats.cache_hits.values())) == (6, hits)
