"""Runs the benchmarks in a network namespace of their own, where there is only a loopback interface.

ordermatch cannot be told which interface to listen on. Lasalle and the client share the namespace, so
both servers are measured over the same path.
"""

import fcntl
import os
import shutil
import socket
import struct
import subprocess
import sys

_OUTER = "BENCH_OUTER_NAMESPACE"
_OWN = "/proc/self/ns/net"
_SIOCSIFFLAGS = 0x8914
_IFF_UP = 1


def inside():
    return _OUTER in os.environ and os.environ[_OUTER] != os.readlink(_OWN)


def enter():
    """Start this command again inside a new namespace. Where there can be none, carry on outside."""
    if inside():
        with socket.socket() as handle:
            fcntl.ioctl(handle, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))
    elif shutil.which("unshare"):
        unshare = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]
        if subprocess.run([*unshare, "true"], capture_output=True).returncode == 0:
            os.execvpe("unshare", unshare + sys.orig_argv, os.environ | {_OUTER: os.readlink(_OWN)})
