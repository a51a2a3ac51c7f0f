"""What differs on Windows, as far as it can be tried elsewhere."""

import errno
import sys

from upswing.cli import expand_wildcards
from upswing.cli.output import is_closed_pipe


def test_wildcards_are_expanded_in_paths_and_not_in_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "flu [1].txt"):
        (tmp_path / name).touch()
    assert expand_wildcards(["check", "*.csv", "flu [1].*"]) == ["check", "a.csv", "b.csv", "flu [1].txt"]
    assert expand_wildcards(["--line-list", "?.csv"]) == ["--line-list", "a.csv", "b.csv"]
    untouched = ["--missing", "*", "--title", "Rising?", "*.xlsx"]
    assert expand_wildcards(untouched) == untouched


def test_einval_is_a_closed_pipe_only_on_windows_and_without_a_file(monkeypatch):
    errors = [BrokenPipeError(), OSError(errno.EINVAL, ""), OSError(errno.EINVAL, "", "a?"), OSError(errno.ENOSPC, "")]
    found = {}
    for platform in ("linux", "win32"):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", platform)
            found[platform] = [is_closed_pipe(error) for error in errors]
    assert found == {"linux": [True, False, False, False], "win32": [True, True, False, False]}
