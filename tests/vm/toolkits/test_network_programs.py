"""Debian's network programs and libraries, on the loopback and through --reverse and --forward."""

import http.client
import http.server
import struct
from pathlib import Path

import numpy as np
import pytest

import host
import mocks
from acting import on_both_clocks
from launching import PAINT, PAINTED, gauley, start
from target import BUILD_ROOT
from toolkits import GREEN, SOURCES, START_TIMEOUT_S, build, needs_qt, running, shows_mostly

ASYNCIO = """
import asyncio

async def shout(reader, writer):
    writer.write((await reader.read()).upper())
    writer.close()

async def main():
    await asyncio.start_server(shout, "localhost", 99)
    reader, writer = await asyncio.open_connection("localhost", 99)
    writer.write(b"a" * 1000000)
    writer.write_eof()
    print((await reader.read()).count(b"A"))

asyncio.run(main())
"""


class Backend(http.server.BaseHTTPRequestHandler):
    """It keeps its connections open, and sends the header and the body separately."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.answer(b"#00ff00")

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).upper())

    def answer(self, body):
        self.send_response(200)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)


@pytest.fixture
def backend():
    with mocks.running(http.server.ThreadingHTTPServer((mocks.LOOPBACK, 0), Backend)) as port:
        yield port


def get(port, path):
    client = http.client.HTTPConnection(mocks.LOOPBACK, port, timeout=START_TIMEOUT_S)
    client.request("GET", path)
    try:
        return client.getresponse().read()
    finally:
        client.close()


@pytest.mark.packages("curl")
@pytest.mark.parametrize("root", ["/", "none"])
def test_curl_posts_to_a_mock_on_localhost(backend, root):
    result = gauley("run", "--root", root, "--clock", "virtual", "--reverse", f"80:{backend}", "--",
                    "/usr/bin/curl", "-sS", "-d", "hello", "localhost")
    assert (result.stdout, result.returncode) == (b"HELLO", 0), result.stderr


@pytest.mark.parametrize("own_hosts", [False, True])
def test_localhost_resolves_in_a_boards_root(tmp_path, own_hosts):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/page").write_text("served")
    if own_hosts:
        (tmp_path / "etc/hosts").write_text("127.0.0.1 localhost backend\n")
    name = "backend" if own_hosts else "localhost"
    result = gauley("run", "--root", tmp_path, "--", "sh", "-c",
                    f"httpd -h /etc && wget -qO- http://{name}/page")
    assert result.stdout == b"served", result.stderr


@pytest.mark.packages("mosquitto-clients")
@pytest.mark.builds("mosquitto-board")
@on_both_clocks
def test_mosquitto_passes_a_message_from_the_test_to_a_subscriber(clock):
    with start("/usr/sbin/mosquitto", root=BUILD_ROOT / "packages/amd64/mosquitto-board",
               clock=clock, forward=(0, 1883)) as board:
        board.wait_for("mosquitto version .* running", timeout=START_TIMEOUT_S)
        host.check("mosquitto_pub", "-h", mocks.LOOPBACK, "-p", str(board.port(1883)), "-t", "room",
                   "-m", "21.5", "-q", "1", "-r")
        assert board.run(["mosquitto_sub", "-t", "room", "-C", "1"]).stdout == b"21.5\n"


@pytest.fixture(scope="module")
def fetch(tmp_path_factory):
    return build(tmp_path_factory.mktemp("qt"), "fetch.cpp", "Qt5Widgets Qt5Network")


@needs_qt
@on_both_clocks
def test_qt_shows_the_answer_of_a_mock(fetch, backend, clock):
    with running(fetch, "-platform", "linuxfb", clock=clock, reverse=(80, backend)) as qt:
        shows_mostly(qt, GREEN)
        assert qt.stdout == b"lo 127.0.0.1\nlo ::1\n4 bytes by UDP\n"


def vnc_screen(server, width, height):
    """Speak RFB 3.3 without a password, and ask for raw pixels in the server's own format."""
    assert mocks.receive(server, 12).startswith(b"RFB 003.")
    server.sendall(b"RFB 003.003\n")
    assert mocks.receive(server, 4) == struct.pack(">I", 1)
    server.sendall(b"\1")
    *size, name_bytes = struct.unpack(">HH16xI", mocks.receive(server, 24))
    assert size == [width, height]
    mocks.receive(server, name_bytes)
    server.sendall(struct.pack(">BBHHHH", 3, 0, 0, 0, width, height))
    screen = np.zeros((height, width, 3), np.uint8)
    for _ in range(struct.unpack(">2xH", mocks.receive(server, 4))[0]):
        x, y, columns, rows = struct.unpack(">4H4x", mocks.receive(server, 12))
        pixels = np.frombuffer(mocks.receive(server, 4 * columns * rows), np.uint8)
        screen[y:y + rows, x:x + columns] = pixels.reshape(rows, columns, 4)[..., 2::-1]
    return screen


@pytest.mark.packages("x11vnc")
@on_both_clocks
def test_x11vnc_serves_the_framebuffer(clock):
    line = f"{PAINT}; exec x11vnc -rawfb console -nopw -nocursor"
    with start("sh", "-c", line, mode="160x120", clock=clock, forward=(0, 5900)) as ui:
        ui.wait_for("PORT=5900", timeout=START_TIMEOUT_S)
        with mocks.connect(ui.port(5900)) as server:
            assert (vnc_screen(server, 160, 120) == PAINTED).all()


def test_python_serves_http_and_runs_asyncio():
    with start("/usr/bin/python3", "-u", "-m", "http.server", "-d", "/usr", clock="virtual",
               forward=(0, 8000)) as ui:
        ui.wait_for("Serving HTTP", timeout=START_TIMEOUT_S)
        assert get(ui.port(8000), "/bin/python3") == Path("/usr/bin/python3").read_bytes()
        assert ui.run(["/usr/bin/python3", "-c", ASYNCIO]).stdout == b"1000000\n"


@pytest.mark.packages("golang-go")
def test_go_passes_a_request_from_a_forwarded_port_to_a_reversed_one(tmp_path, backend):
    host.check("go", "build", "-o", tmp_path / "proxy", SOURCES / "proxy.go",
               timeout=host.BUILD_TIMEOUT_S, GOCACHE=tmp_path / "cache", CGO_ENABLED=0)
    for clock in ("real", "virtual"):
        with start(tmp_path / "proxy", clock=clock, forward=(0, 80), reverse=(81, backend)) as ui:
            ui.wait_for(r"\[127.0.0.1/8 ::1/128\]", timeout=START_TIMEOUT_S)
            assert get(ui.port(80), "/") == b"#00ff00"
