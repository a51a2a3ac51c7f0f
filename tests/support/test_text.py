import sys

import pytest

from upswing.support.text import shell_word


@pytest.mark.parametrize(
    ("platform", "text", "quoted"),
    [
        ("linux", "age=0 to 4", "'age=0 to 4'"),
        ("win32", "age=0 to 4", '"age=0 to 4"'),
        ("win32", r"C:\data\flu.csv", r"C:\data\flu.csv"),
        ("win32", "age=<5", '"age=<5"'),
        ("win32", "my data\\", '"my data\\\\"'),
        ("win32", "", '""'),
    ],
)
def test_hints_are_quoted_for_the_shell_of_the_system(monkeypatch, platform, text, quoted):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        found = shell_word(text)
    assert found == quoted
