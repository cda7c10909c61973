"""Every public function says what it does, and its example runs."""

import doctest
import inspect

import pytest

import disredu


def public_functions():
    for name in disredu.__all__:
        member = getattr(disredu, name)
        if inspect.isfunction(member):
            yield member
        elif not issubclass(member, Exception | tuple | list):
            functions = inspect.getmembers(member, inspect.isroutine)
            functions = [each for each in functions if callable(each[1])]
            yield from (function for name, function in functions if not name.startswith("_"))


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda each: each.__qualname__)
def test_the_docstring_names_each_argument_and_its_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(function)
    names = {name: getattr(disredu, name) for name in disredu.__all__}
    example = doctest.DocTestParser().get_doctest(text, names, function.__qualname__, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
    if "as in `" not in text.lower():
        arguments = set(inspect.signature(function).parameters) - {"self"}
        assert {name for name in arguments if name not in text} == set()
