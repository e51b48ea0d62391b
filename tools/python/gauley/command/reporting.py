"""`gauley run --report`."""

from ..options.table import Options
from ..report.journal import describe
from ..report.trace import Trace
from .run import run


def run_with_report(options: Options) -> int:
    trace, problem = Trace(options), ""
    try:
        status = run(options.replace(trace=trace))
        if status:
            problem = trace.verdict or f"the command has ended with status {status}"
        return status
    except BaseException as error:
        problem = describe(error)
        raise
    finally:
        trace.add_step("the end of the run", problem)
        trace.finish()
