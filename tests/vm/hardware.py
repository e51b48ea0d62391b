"""Things that a test can do to the machine under the kernel."""

UNCORRECTED_ERROR = 0xb200000000000000      # valid, uncorrected, enabled, context corrupt
CHECK_IN_PROGRESS = 0x5


def machine_check(qmp):
    """Report a hardware error that the processor cannot recover from, which panics the kernel."""
    line = f"mce 0 0 {UNCORRECTED_ERROR:#x} {CHECK_IN_PROGRESS:#x} 0 0"
    assert qmp("human-monitor-command", **{"command-line": line}) == ""
