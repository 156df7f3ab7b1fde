"""Turns keyword arguments into the options of C, and says what to write in place of a wrong one."""

import ctypes as c
import difflib
import inspect
import numbers
import operator
import os
from typing import Any, Callable, Iterable, Optional

import numpy as np

from . import _api

_INTEGERS = {name: 1 << 8 * c.sizeof(field[0]) - 1 for name, *field in _api.Options._fields_ if field[0] in (c.c_int, c.c_int64)}
_FLAGS = {name for name, *field in _api.Options._fields_ if field[0] is c.c_bool}
_NO_LIMIT = 2 ** 62

# What SciPy, PyAMG and the command call an option, and its name in Solver and in cg.
_SYNONYMS = [{"tolerance", "rtol", "tol"}, {"absolute_tolerance", "atol"}, {"max_iterations", "maxiter", "max_iters", "maxiters", "max_it"},
             {"monitor", "callback"}, {"preconditioner", "precond", "M"}, {"polynomial_degree", "polynomial"}, {"error_tolerance", "error_tol"}]


def options(**settings: Any) -> _api.Options:
    """The defaults, but for the settings that are not None."""
    made = _api.Options()
    _api.core().pcgrr_options_init(c.byref(made), c.c_size_t(c.sizeof(made)))
    for name, value in settings.items():
        if value is not None:
            set_option(made, name, value)
    return made


def set_option(target: _api.Options, name: str, value: Any) -> None:
    try:
        setattr(target, name, _converted(name, value))
    except TypeError as error:
        raise TypeError(str(error) if name in _api.CHOICES else f"{name} is {value!r}: {error}") from None


def _converted(name: str, value: Any) -> Any:
    if name in _api.CHOICES:
        return _choice(name, value)
    if name in _INTEGERS:
        return _integer(name, _limit(name, value) if name == "max_iterations" else value)
    return _flag(value) if name in _FLAGS else value


def _flag(value: Any) -> bool:
    """ctypes would take the truth of any object, and "no" is true."""
    if not isinstance(value[()] if isinstance(value, np.ndarray) else value, (numbers.Real, np.bool_)):
        raise TypeError("it must be True or False")
    return bool(value)


def _limit(name: str, value: Any) -> int:
    """People write 1e4, n / 2, and math.inf for no limit."""
    if isinstance(value, (str, bytes)):
        raise TypeError("it must be a number")
    if value >= _NO_LIMIT:
        return _NO_LIMIT
    if not value > -_NO_LIMIT:
        raise ValueError(f"{name} is {value}; it must be a number, 0 or more")
    return int(value)


def _integer(name: str, value: Any) -> int:
    """ctypes would keep the low bits of one that is too large."""
    number = operator.index(value)
    if not -_INTEGERS[name] <= number < _INTEGERS[name]:
        raise ValueError(f"{name} is {number}, which is out of range")
    return number


def _choice(name: str, value: Any) -> int:
    names = _api.CHOICES[name]
    if name == "preconditioner" and (callable(value) or len(getattr(value, "shape", ())) == 2):
        raise TypeError(f"preconditioner takes a name: one of {', '.join(names)}. Give a matrix or a LinearOperator of your own as M=")
    if not isinstance(value, str) or value not in names:
        raise ValueError(f"{name} is {value!r}; it must be one of {', '.join(names)}")
    return names.index(value)


def xml_text(given: Any) -> Optional[bytes]:
    if isinstance(given, os.PathLike) or (isinstance(given, str) and given.strip() and "<" not in given):
        raise ValueError("preconditioner_xml takes the text of a list, and not its path; "
                         f"write preconditioner_xml=pathlib.Path({os.fspath(given)!r}).read_text()")
    if given and not isinstance(given, str):
        raise TypeError("preconditioner_xml takes the text of a Teuchos list in XML, as a str")
    return given.encode() if given else None


def keywords_of(function: Callable[..., Any]) -> list[str]:
    return [name for name, parameter in inspect.signature(function).parameters.items() if parameter.kind == parameter.KEYWORD_ONLY]


def synonyms(name: str, known: Iterable[str]) -> list[str]:
    """Those of the known keywords that mean the same, with the name itself first."""
    group = next((group for group in _SYNONYMS if name in group), {name})
    return sorted((ours for ours in known if ours in group), key=lambda ours: ours != name)


def unknown_keyword(name: str, known: Iterable[str], elsewhere: Optional[str] = None) -> TypeError:
    """`elsewhere` is the advice if another call has this keyword."""
    known = list(known)
    same = [ours for ours in synonyms(name, known) if ours != "M" or not elsewhere]
    near = same or ([] if elsewhere else difflib.get_close_matches(name, known, 1, 0.7))
    advice = f"write {' or '.join(ours + '=' for ours in near)}" if near else elsewhere or f"the keywords are {', '.join(known)}"
    return TypeError(f"there is no keyword {name!r}; {advice}")
