"""Carry out --tap, --swipe, --key, --type, --settle and --after for a command that has started."""

from ..errors import TimedOut
from ..options.types import Input
from ..vm.clock import Span, Until
from .session import Session


def _end_of(session: Session, span: Span) -> str:
    if span.until.job_is_over():
        return "the command ended"
    return "a process failed" if session.judge.failure() else "--after came"


def _give(session: Session, given: Input, span: Span) -> bool:
    """Returns False, with the reason in the script's `lost`, if the input was not sent whole."""
    from .settling import settle
    script, ignore = session.script, session.options.ignore
    is_ready = settle(session, span, ignore)
    if is_ready:
        script.check_device(given)
    if is_ready and not script.has_reader(given):
        is_ready = (script.await_reader(given, span, session.is_isolated)
                    and settle(session, span, ignore))
    if is_ready and session.play(given, span):
        return True
    script.lose(f"{_end_of(session, span)} {'during' if is_ready else 'before'} {given.name}")
    return False


def operate(session: Session) -> None:
    """Return when the options say that the run is over."""
    options, judge = session.options, session.judge
    if not options.ends_run_itself():
        session.clock.run(None, Until(judge.job))
        return
    session.waits_for_children = True
    span = Span(session.clock, Until(judge.job, with_children=True), options.after,
                judge.has_failed)
    if not all(_give(session, given, span) for given in options.inputs):
        return
    if options.settle or options.after is None:
        from .settling import settle
        if settle(session, span, options.ignore):
            session.view.check_area(options.area)
        return
    try:
        span.wait_out()
    except TimedOut as failure:
        if not session.clock.is_held_up():
            raise
        raise TimedOut(f"{failure} before --after: the virtual clock stands still while a program "
                       "is busy; make it sleep, or use --clock real") from None
