"""A `Ui` that records every call of a public method as a step of the report."""

import enum
import functools
import inspect
import os
import reprlib
from collections.abc import Callable
from typing import Any

from ..api.ui import Ui
from ..options.table import Options
from .trace import Trace

API_PACKAGE = Ui.__module__.rpartition(".")[0]


class Abbreviator(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxstring = self.maxother = 100

    def repr_instance(self, value: object, level: int) -> str:
        if isinstance(value, os.PathLike):
            return self.repr1(os.fspath(value), level)
        if isinstance(value, enum.Enum):    # such as a signal
            return value.name
        if hasattr(value, "getpixel"):
            return "<%dx%d image>" % getattr(value, "size")
        return super().repr_instance(value, level)


abbreviate = Abbreviator().repr


def _recording(method: Callable[..., Any], name: str, trace: Trace) -> Callable[..., Any]:
    @functools.wraps(method)
    def call(*arguments: object, **keywords: object) -> Any:
        __tracebackhide__ = True    # noqa: F841 (pytest then points at the test's own line)
        words = [*map(abbreviate, arguments),
                 *(f"{keyword}={abbreviate(value)}" for keyword, value in keywords.items())]
        with trace.step(f"{name}({', '.join(words)})") as step:
            result = method(*arguments, **keywords)
            if type(result).__module__.startswith(API_PACKAGE):     # such as a serial port
                _record_calls(result, trace, f"{name}.")
            elif result is not None:
                step.result = abbreviate(result)
        return result

    return call


def _record_calls(target: object, trace: Trace, prefix: str = "") -> None:
    if not hasattr(target, "__dict__"):     # such as a named tuple
        return
    for name, _ in inspect.getmembers(type(target), inspect.isfunction):
        if not name.startswith("_") and name not in vars(target):
            setattr(target, name, _recording(getattr(target, name), prefix + name, trace))


class TracedUi(Ui):
    def __init__(self, options: Options) -> None:
        __tracebackhide__ = True    # noqa: F841
        self._trace = trace = Trace(options)
        try:
            with trace.step(f"start({abbreviate(options.command)})", takes_input=False):
                super().__init__(options.replace(trace=trace))
        except BaseException:
            trace.finish()
            raise
        _record_calls(self, trace)
        del self.close      # which records itself, as the trace must outlast its step

    def __exit__(self, kind: object, cause: BaseException | None, traceback: object) -> None:
        __tracebackhide__ = True    # noqa: F841
        try:
            if cause and not self._closed:
                self._trace.note_failure(cause)
        finally:
            try:
                super().__exit__(kind, cause, traceback)
            finally:
                self._trace.finish()

    def close(self) -> None:
        __tracebackhide__ = True    # noqa: F841
        if self._closed:
            return
        try:
            with self._trace.step("close()"):
                super().close()
        finally:
            self._trace.finish()
