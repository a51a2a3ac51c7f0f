import inspect

import pytest

import upswing
from upswing.support.keywords import keywords

FUNCTIONS = [name for name in upswing.__all__ if inspect.isfunction(getattr(upswing, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_slip_in_any_keyword_names_the_right_one(name):
    function = getattr(upswing, name)
    for right in keywords(function):
        with pytest.raises(TypeError, match=f"{name}.. has no argument .*Did you mean .*'{right}'") as caught:
            function(**{right + right[-1]: None})
        assert isinstance(caught.value, upswing.UpswingError)


@pytest.mark.parametrize(
    ("wrong", "cure"),
    [("asof", "mean 'as_of'"), ("weekly", r"belongs to upswing.read\(..., weekly="), ("xyz", "takes panel, as_of")],
)
def test_the_cure_suits_the_mistake(wrong, cure):
    with pytest.raises(TypeError, match=cure):
        upswing.trend(None, **{wrong: 1})
