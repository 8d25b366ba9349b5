"""How the search's inner loops are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])

# The kernels allocate nothing, so they can do without reference counting, which would take most of their time.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def inner(function: _Function) -> _Function:
    """For a function that only other kernels call."""
    return cast(
        _Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def entry(function: _Function) -> _Function:
    """For a function that Python calls. It is cached on disk where there is anywhere to write."""
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
