"""--reverse and --forward, on both clocks. The tests use only sockets that they open."""

import contextlib
import os
import queue
import random
import re
import socket
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gauley as package
from acting import PANEL, golden, on_both_clocks
from harness import TIMEOUT_S
from launching import assert_one_line, gauley, in_background, start
from mocks import LOOPBACK, connect, echo, receive, serving
from target import BUILD

CALLER = str(BUILD / "guest/tests/caller")
REQUEST, GREEN, BLUE = b"colour?\n", b"\0\xff\0", b"\0\0\xff"
MAY_NOT_REPEAT = "this run may not repeat"
MIB = 1 << 20


@pytest.fixture(autouse=True)
def in_own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answering(*steps):
    """A server that takes the request, and then sends each step's bytes or sleeps its seconds."""
    def handle(connection):
        assert receive(connection, len(REQUEST)) == REQUEST
        for step in steps:
            (connection.sendall if isinstance(step, bytes) else time.sleep)(step)
        receive(connection)

    return serving(handle)


def show(port, clock="virtual"):
    return start(CALLER, "show", "80", panel=PANEL, clock=clock, reverse=(80, port))


def echo_server(clock, delay_ms=0):
    return start(CALLER, "echo", "7", str(delay_ms), clock=clock, forward="0:7")


def guest_ms(ui):
    return int(re.match(rb"now_ns=(\d+)", ui.run(["head", "-1", "/dev/clock"]).stdout)[1]) / 1e6


def echo_of(port, data):
    with connect(port) as client, ThreadPoolExecutor(1) as reader:
        answer = reader.submit(receive, client)
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)
        return answer.result()


@on_both_clocks
@pytest.mark.parametrize("connections, size", [(1, 6 * MIB), (150, 3000)])
def test_reverse_carries_data_and_each_end(clock, connections, size):
    with serving(echo) as port, start(CALLER, "flood", "80", str(connections), str(size),
                                      clock=clock, reverse={80: port}) as ui:
        assert ui.finish() == 0, ui.stderr


@on_both_clocks
@pytest.mark.parametrize("connections, size", [(1, 6 * MIB), (150, 3000)])
def test_forward_carries_data_and_each_end_between_two_calls(clock, connections, size):
    sent = [random.Random(seed).randbytes(size) for seed in range(connections)]
    with echo_server(clock) as ui, ThreadPoolExecutor(connections) as pool:
        ui.wait(0.2)
        echoes = pool.map(echo_of, [ui.port(7)] * connections, sent)
        assert all(back == data + b"end" for back, data in zip(echoes, sent))


def test_a_client_that_does_not_read_holds_up_only_itself():
    with echo_server("real") as ui, connect(ui.port(7)) as stalled:
        stalled.settimeout(1)
        with pytest.raises(TimeoutError):
            for _ in range(200):
                stalled.sendall(bytes(MIB))
        assert echo_of(ui.port(7), b"other") == b"otherend"


@on_both_clocks
@pytest.mark.parametrize("steps", [(0.6, GREEN), (GREEN[:1], 0.6, GREEN[1:])])
def test_the_screen_from_before_the_answer_does_not_pass(clock, steps):
    with answering(*steps) as port, show(port, clock) as ui:
        with pytest.raises(package.CheckFailed):
            ui.expect(golden("red"), timeout=1)
        ui.expect(golden("green"))


def test_the_virtual_clock_stands_still_while_an_answer_is_owed(capfd):
    def microseconds_taken(delay_s):
        with answering(delay_s, GREEN) as port, show(port) as ui:
            ui.wait(60)
            ui.expect(golden("green"), timeout=0)
            return int(ui.stdout)

    assert microseconds_taken(0) == microseconds_taken(0.4) < 100
    assert MAY_NOT_REPEAT not in capfd.readouterr().err


def test_the_virtual_clock_goes_on_without_an_answer_and_says_so(capfd):
    with answering() as port, show(port) as ui:
        ui.wait(60)
        ui.expect(golden("white"), timeout=0)
    assert f"port 80 did not answer in time; {MAY_NOT_REPEAT}" in capfd.readouterr().err


@pytest.mark.parametrize("speaks_first", [True, False])
def test_a_greeting_is_missed_only_if_the_program_does_not_speak_first(speaks_first):
    line = "exec 3<> /dev/tcp/localhost/80; sleep 1; " + "echo >&3; " * speaks_first
    with serving(lambda connection: receive(connection, 1)) as port:
        result = gauley("run", "--clock", "virtual", "--reverse", f"80:{port}", "--", "bash", "-c",
                        line + "read -t 1 <&3")
    assert (b"did not answer in time" in result.stderr) != speaks_first


def test_traffic_without_a_pause_does_not_stop_the_virtual_clock():
    def flood(connection):
        with contextlib.suppress(ConnectionError):
            while True:
                connection.sendall(bytes(MIB))

    with serving(flood) as port, start("bash", "-c", "cat < /dev/tcp/localhost/80 > /dev/null",
                                       clock="virtual", reverse=(80, port), after=0.2,
                                       timeout=TIMEOUT_S) as ui:
        assert ui.returncode is None


def test_telemetry_that_is_never_answered_soon_stops_delaying_the_screen():
    line = "fbctl card; exec 3<> /dev/tcp/localhost/80; while echo >&3; do sleep 0.1; done"
    with serving(receive) as port, start("bash", "-c", line, panel=PANEL, clock="virtual",
                                         reverse=(80, port)) as ui:
        ui.settle()
        assert guest_ms(ui) < 1500


def pushing(connections):
    def handle(connection):
        receive(connection, len(REQUEST))
        connection.sendall(GREEN)
        connections.put(connection)
        receive(connection)

    return serving(handle)


@on_both_clocks
def test_what_a_test_pushes_arrives_before_its_next_call(clock, capfd):
    connections = queue.Queue()
    with pushing(connections) as port, show(port, clock) as ui:
        ui.expect(golden("green"))
        connections.get().sendall(BLUE)
        ui.settle()
        assert ui.screenshot().getpixel((0, 0)) == tuple(BLUE)
    assert MAY_NOT_REPEAT not in capfd.readouterr().err


def test_what_a_test_pushes_arrives_before_wait_for_moves_the_clock(capfd):
    connections = queue.Queue()
    line = "exec 3<> /dev/tcp/localhost/80; echo 'colour?' >&3; cat <&3 & sleep 1000"
    with pushing(connections) as port, start("bash", "-c", line, clock="virtual",
                                             reverse=(80, port)) as ui:
        ui.wait(1)
        before_ms = guest_ms(ui)
        connections.get().sendall(b"news")
        ui.wait_for(b"news")
        assert guest_ms(ui) - before_ms < 100
    assert MAY_NOT_REPEAT not in capfd.readouterr().err


@on_both_clocks
def test_expect_keeps_waiting_while_a_server_can_wake_the_program(clock, capfd):
    with answering(GREEN, 2.5, BLUE) as port, show(port, clock) as ui:
        ui.expect(golden("blue"))
    assert (MAY_NOT_REPEAT in capfd.readouterr().err) == (clock == "virtual")


@pytest.mark.parametrize("delay_ms", [0, 300])
def test_the_virtual_clock_runs_for_a_forwarded_port_as_far_as_needed(delay_ms, capfd):
    with echo_server("virtual", delay_ms) as ui:
        ui.wait(1)
        before_ms = guest_ms(ui)
        assert echo_of(ui.port(7), b"hello") == b"helloend"
        assert delay_ms <= guest_ms(ui) - before_ms < delay_ms + 100
    assert (MAY_NOT_REPEAT in capfd.readouterr().err) == bool(delay_ms)


@on_both_clocks
def test_a_forwarded_port_waits_for_a_server_that_is_starting(clock):
    with start("sh", "-c", "usleep 200000; echo hello | nc -l -p 23", clock=clock,
               forward=[(0, 23)]) as ui, connect(ui.port(23)) as client:
        assert receive(client, 6) == b"hello\n"


@on_both_clocks
def test_what_a_command_sends_just_before_it_exits_arrives(clock):
    received = queue.Queue()
    line = "exec 3<> /dev/tcp/localhost/80; head -c 3000000 /dev/zero >&3"
    with serving(lambda connection: received.put(receive(connection))) as port:
        result = gauley("run", "--clock", clock, "--reverse", f" TCP:80:tcp:{port}", "--", "bash",
                        "-c", line)
        assert result.returncode == 0, result.stderr
        assert received.get(timeout=TIMEOUT_S) == bytes(3000000)


def test_a_reset_by_the_server_reaches_the_guest():
    def abort(connection):
        receive(connection, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        connection.close()

    with serving(abort) as port:
        result = gauley("run", "--reverse", str(port), "--", "bash", "-c",
                        f"exec 3<> /dev/tcp/127.0.0.1/{port}; echo >&3; cat <&3")
    assert b"Connection reset by peer" in result.stderr


def test_the_guest_reaches_only_the_ports_that_were_named():
    with serving(echo) as named, socket.create_server((LOOPBACK, 0)) as other:
        with start(reverse=[(80, named)]) as ui:
            assert ui.run(["sh", "-c", "echo hi | nc localhost 80"]).stdout == b"hi\nend"
            for port in (named, other.getsockname()[1]):
                assert b"Connection refused" in ui.run(["nc", LOOPBACK, str(port)]).stderr
            assert b"Network is unreachable" in ui.run(["nc", "192.0.2.1", "80"]).stderr
            assert not re.search("-net(dev)? |-nic (?!none)", " ".join(ui._session.argv))
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()


def open_ports(pid):
    """The addresses on which a process and its children listen, as /proc/net spells them."""
    children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    links = {os.readlink(path) for process in [pid, *children.split()]
             for path in Path(f"/proc/{process}/fd").iterdir()}
    rows = [line.split() for table in ("tcp", "tcp6", "udp", "udp6")
            for line in Path("/proc/net", table).read_text().splitlines()[1:]]
    return [row[1] for row in rows if f"socket:[{row[9]}]" in links]


def test_the_command_line_names_a_free_port_and_listens_on_127_0_0_1_only():
    with in_background("run", "--forward", "0:23", "--", "sh", "-c",
                       "echo hello | nc -l -p 23") as launcher:
        port = int(re.fullmatch(rb"gauley: the guest's port 23 is at 127.0.0.1:(\d+)\n",
                                launcher.stderr.readline())[1])
        assert open_ports(launcher.pid) == [f"0100007F:{port:04X}"]
        with connect(port) as client:
            assert receive(client, 6) == b"hello\n"
    assert launcher.returncode == 0


def test_a_server_that_is_not_listening_is_named():
    with socket.socket() as idle:
        idle.bind((LOOPBACK, 0))
        port = idle.getsockname()[1]
        with show(port) as ui, pytest.raises(package.CheckFailed) as failure:
            ui.expect(golden("green"))
    assert f"nothing listens on this machine's 127.0.0.1:{port}" in str(failure.value)


def test_connections_that_wait_at_the_limit_are_explained():
    def greet(connection):
        connection.sendall(b"\n")
        receive(connection)

    line = "for i in $(seq 129); do exec {fd}<> /dev/tcp/127.0.0.1/80; read <&$fd; echo $i; done"
    with serving(greet) as port, start("bash", "-c", line, reverse=(80, port)) as ui:
        ui.wait_for("128", timeout=TIMEOUT_S)
        with pytest.raises(package.TimedOut, match="128 connections through --reverse are open"):
            ui.wait_for("129", timeout=0.1)


def test_a_guest_port_without_a_server_is_named_and_its_host_port_is_freed(capfd):
    with start(forward="0:80") as ui:
        port = ui.port(80)
        with connect(port) as client, pytest.raises(ConnectionResetError):
            client.recv(1)
        with pytest.raises(package.BadOption, match="port 81 is not forwarded"):
            ui.port(81)
    assert "nothing listened on the guest's port 80" in capfd.readouterr().err
    socket.create_server((LOOPBACK, port)).close()


def test_a_failure_names_the_servers_that_the_guest_lacks():
    line = "nc 192.0.2.1 80; nc 2001:db8::1 443; nc localhost 1883; "
    line += "httpd -p 127.0.0.1:81; nc ::1 81"
    report = gauley("run", "--", "sh", "-c", line).stderr.decode()
    assert "reach 192.0.2.1:80, [2001:db8::1]:443, but the guest has only a loopback" in report
    assert "connected to port 1883 while" in report and "add --reverse 1883" in report
    assert "socket famil" not in report


def test_a_taken_port_is_named():
    with socket.create_server((LOOPBACK, 0)) as taken:
        port = taken.getsockname()[1]
        assert_one_line(gauley("run", "--verbose", "--forward", f"{port}:80", "--", "true"), 125,
                        f"port {port} of 127.0.0.1 is taken")


@pytest.mark.parametrize("options, words", [
    ("--forward http", "is not a TCP port"), ("--forward 0", "like 0:80"),
    ("--forward 65536", "out of range"), ("--reverse 80:0", "has port 0"),
    ("--reverse 1:2:3", "write it like"), ("--reverse 80:1 --reverse 80:2", "two places"),
    ("--forward 81:1 --forward 81:2", "two places"), ("--forward 0:80 --reverse 80", "in both"),
    (" ".join(f"--reverse {port}" for port in range(1, 34)), "32 ports")])
def test_a_bad_port_gets_one_line(options, words):
    assert_one_line(gauley("run", "--verbose", *options.split(), "--", "true"), 2, words)


@pytest.mark.parametrize("value, pairs", [
    (80, [(80, 80)]), ([80, 81], [(80, 80), (81, 81)]), ((80, 81), [(80, 81)]),
    ((80, "81"), [(80, 81)]), ({80: "tcp:81"}, [(80, 81)]),
    (("80:81", "82:83"), [(80, 81), (82, 83)]), ((80, 81, 82), [(80, 80), (81, 81), (82, 82)]),
    ({80: 81, 82: 83}, [(80, 81), (82, 83)]), (["80:81", (82, 83)], [(80, 81), (82, 83)])])
def test_python_values_name_ports(value, pairs):
    from gauley.options.keywords import options_of
    assert options_of([], {"reverse": value}).reverse == pairs
