"""The date, the working directory and the user, and the daemons that need them."""

import datetime
import os
from pathlib import Path

import pytest

from acting import on_both_clocks
from launching import assert_one_line, gauley as command, start, write_program
from target import TEST_PROGRAMS, with_armhf

pytestmark = pytest.mark.usefixtures("folder")


def output_of(*arguments, **options):
    with start(*arguments, **options) as ui:
        assert (ui.finish(), ui.stderr) == (0, b"")
        return ui.stdout.decode()


@pytest.mark.parametrize("date, expected", [
    ("2030-12-31", "2030-12-31 00:00:00"), (" 1970-01-01t00:00z", "1970-01-01 00:00:00"),
    ("20400229T233000-0130", "2040-03-01 01:00:00"),
    ("2030-12-31 23:59:59.95", "2031-01-01 00:00:00"),
    (datetime.datetime(2031, 2, 3, 4, 5, 6, tzinfo=datetime.timezone.utc), "2031-02-03 04:05:06")])
def test_the_date_at_boot(date, expected):
    assert output_of("date", "+%F %T", date=date, clock="virtual") == expected + "\n"


@on_both_clocks
def test_a_program_may_set_the_date(clock):
    script = "date +%F; date -s 2001-02-03 >/dev/null; touch /new; date +%F; date -r /new +%F"
    assert output_of("sh", "-c", script, date="2030-06-01", clock=clock).split() == [
        "2030-06-01", "2001-02-03", "2001-02-03"]


@with_armhf
@on_both_clocks
def test_timers_follow_the_date(clock):
    output_of(TEST_PROGRAMS / "dates", clock=clock)


def test_the_working_directory():
    os.makedirs("data/deep")
    write_program("where", "#!/bin/sh\npwd; ls\n")
    assert output_of("./where", cwd="data", add="data") == f"{os.getcwd()}/data\ndeep\n"
    with start("./where", cwd="/opt/ui/", add="where:/opt/ui/", root="none") as ui:
        assert (ui.finish(), ui.stdout) == (0, b"/opt/ui\nwhere\n")
        assert ui.run("pwd").stdout == b"/opt/ui\n"
    assert output_of("./deep/where", cwd="/", root=".", add="where:/deep/").startswith("/\n")
    assert output_of("./where", cwd="/", root=".").startswith("/\n")


@with_armhf
def test_a_daemon_can_change_its_user():
    output_of(TEST_PROGRAMS / "users")


def test_a_new_user_has_an_account_and_directories():
    script = ('id; echo $USER $HOME $XDG_RUNTIME_DIR; stat -c "%U %a" $HOME $XDG_RUNTIME_DIR; '
              "grep ^Uid /proc/self/status; echo allowed >/etc/passwd")
    assert output_of("sh", "-c", script, user=1000).splitlines() == [
        "uid=1000(user) gid=1000(user) groups=1000(user)", "user /home/user /run/user/1000",
        "user 700", "user 700", "Uid:\t1000\t1000\t1000\t1000"]


@pytest.mark.parametrize("user, expected", [
    ("hmi", "uid=500(hmi) gid=20(dialout) groups=20(dialout),44(video)"),
    ("500:7", "uid=500(hmi) gid=7(user) groups=7(user),44(video)"),
    ("4000000000:video", "uid=4000000000(user) gid=44(video) groups=44(video)")])
def test_a_boards_own_accounts_are_used(user, expected):
    os.makedirs("tree/etc")
    Path("tree/etc/passwd").write_text("hmi:x:500:20::/dev/null:/bin/sh")
    Path("tree/etc/group").write_text("dialout:x:20:\nvideo:x:44:other,hmi\n")
    assert output_of("id", user=user, root="tree") == expected + "\n"


@pytest.mark.parametrize("option, value, words", [
    ("--date", "tomorrow", "like 2030-12-31"), ("--date", "2030-02-30", "day is out of range"),
    ("--date", "1969-12-31", "from 1970"), ("--date", "2300-01-01", "to 2231"),
    ("--user", "1.5", "like 1000"), ("--user", "4294967295", "from 0 to"),
    ("--user", "stranger", "has no stranger"), ("--cwd", "/nowhere", "no directory /nowhere"),
    ("--cwd", "/sys/nowhere", "no directory"), ("--cwd", "/etc/passwd", "no directory")])
def test_a_bad_value_gets_one_line(option, value, words):
    assert_one_line(command("run", option, value, "--", "true"), 2, words)


@pytest.mark.packages("dbus-daemon", "dbus-bin", "dbus-system-bus-common")
@pytest.mark.parametrize("user", [None, 1000])
def test_a_system_bus_starts_and_knows_its_clients(user):
    script = ("dbus-daemon --system 2>/dev/null && dbus-send --system --print-reply=literal "
              "--dest=org.freedesktop.DBus / org.freedesktop.DBus.GetConnectionUnixUser "
              "string::1.0 && stat -c %U /proc/$(cat /run/dbus/pid)")
    assert output_of("sh", "-c", script, user=user).split() == [
        "uint32", str(user or 0), "user" if user else "messagebus"]
