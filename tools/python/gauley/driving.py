"""Do what --tap, --swipe, --key, --type, --settle and --after ask of a command that has started."""

from .clock import Span
from .session import Session


def waits_for_less(session: Session) -> bool:
    """Whether the options end the run before the command does."""
    options = session.options
    return bool(options.inputs) or options.settle or options.after is not None


def drive(session: Session) -> str | None:
    """Return when the picture is due. If that is before some input, say so."""
    options, job = session.options, session.job
    span = Span(session.clock, job, options.after)
    if options.inputs or options.settle:
        from .script import play
        from .settling import settle
        for given in options.inputs:
            if not settle(session, span, options.ignore):
                ended = job and job.status is not None
                return f"{'the command ended' if ended else '--after came'} before {given.name}"
            play(session.agent, session.view, given, span)
        if options.settle or options.after is None:
            settle(session, span, options.ignore)
            return None
    span.wait_out()
    return None
