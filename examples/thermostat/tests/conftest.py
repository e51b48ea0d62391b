"""Fixtures that stand in for the thermostat's board and for its backend."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import gauley

PROJECT = Path(__file__).parent.parent


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(str(self.server.outside))

    def do_PUT(self):
        self.server.targets.append(int(self.rfile.read(int(self.headers["Content-Length"]))))
        self.answer("")

    def answer(self, body):
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        """Keep the list of requests out of a failed test's output."""


@pytest.fixture
def backend():
    """A mock of the home server. It takes a free port, so tests can run in parallel."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.outside, server.targets = 200, 7, []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def ui(backend):
    """The thermostat on its board, on a winter morning in a room at 19 degrees."""
    with gauley.start([PROJECT / "thermostat"],
                      panel="320x240,format=rgb565,backlight=255,encoder=on",
                      add=[f"{PROJECT}/tests/hwmon0:/sys/class/hwmon/hwmon0"],
                      reverse=[f"8080:{backend.server_port}"],
                      date="2026-01-15T07:30:00Z", clock="virtual") as ui:
        yield ui
