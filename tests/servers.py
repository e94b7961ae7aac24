"""Servers for the tests. Every one is our own, on 127.0.0.1."""

import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from http.server import ThreadingHTTPServer

from support import start


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


@contextmanager
def running(*words, **options):
    """A process that is killed, with its children, when the block ends."""
    with start(*words, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def server(*words, **options):
    return running(*words, command=[sys.executable, "-m"], stderr=subprocess.DEVNULL, **options)


@contextmanager
def serving(handler):
    """An HTTP server in a thread, with its `url`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        site.url = f"http://127.0.0.1:{site.server_port}"
        threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield site
        finally:
            site.shutdown()
