"""Servers and clients on this machine's 127.0.0.1, for the tests of --reverse and --forward."""

import contextlib
import socket
import socketserver
import threading

from harness import TIMEOUT_S

LOOPBACK = "127.0.0.1"


class Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 256


@contextlib.contextmanager
def running(server):
    """Serve in a thread of this process, and give the port."""
    with server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def serving(handle):
    """`handle` is called with each connection's socket."""
    return running(Server((LOOPBACK, 0), lambda connection, *_: handle(connection)))


def connect(port):
    return socket.create_connection((LOOPBACK, port), TIMEOUT_S)


def receive(connection, size=-1):
    """That many bytes, or all until the end."""
    data = bytearray()
    while len(data) != size and (piece := connection.recv(size - len(data) if size > 0 else 65536)):
        data += piece
    return bytes(data)


def echo(connection):
    while data := connection.recv(65536):
        connection.sendall(data)
    connection.sendall(b"end")
