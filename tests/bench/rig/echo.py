"""A server that sends back what it gets: the least that a round trip can take on this machine."""

import socket
import subprocess
import sys
from contextlib import contextmanager
from time import perf_counter_ns

_SERVER = """
import socket
connection, _ = socket.socket(fileno={}).accept()
connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
while data := connection.recv(4096):
    connection.sendall(data)
"""


@contextmanager
def echo():
    """Yields a function that times so many round trips, in nanoseconds."""

    def round_trips(count):
        times = []
        for _ in range(count):
            start = perf_counter_ns()
            client.send(bytes(150))
            client.recv(150, socket.MSG_WAITALL)
            times.append(perf_counter_ns() - start)
        return times

    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-c", _SERVER.format(listener.fileno())]
        with (
            subprocess.Popen(command, pass_fds=[listener.fileno()]),
            socket.create_connection(listener.getsockname()) as client,
        ):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            yield round_trips
