"""Do what --tap, --swipe, --key, --type, --settle and --after ask of a command that has started."""

from ..errors import TimedOut
from ..vm.clock import Span
from .session import Session


def waits_for_less(session: Session) -> bool:
    """Whether the options end the run before the command does."""
    options = session.options
    return bool(options.inputs) or options.settle or options.after is not None


def _end_of(span: Span) -> str:
    return "the command ended" if span.job_has_ended() else "--after came"


def drive(session: Session) -> str | None:
    """Return when the picture is due. If that is before some input, say so."""
    options = session.options
    span = Span(session.clock, session.job, options.after)
    if options.inputs or options.settle:
        from .script import play
        from .settling import settle
        for given in options.inputs:
            if not settle(session, span, options.ignore):
                return f"{_end_of(span)} before {given.name}"
            if not play(session.agent, session.view, given, span):
                return f"{_end_of(span)} during {given.name}"
        if options.settle or options.after is None:
            settle(session, span, options.ignore)
            return None
    try:
        span.wait_out()
    except TimedOut as failure:
        if options.after is None or not session.clock.is_virtual:
            raise
        raise TimedOut(f"{failure} before --after: the virtual clock stands still while a program "
                       "is busy; make it sleep, or use --clock real") from None
    return None
