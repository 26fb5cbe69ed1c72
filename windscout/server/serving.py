"""Listen on loopback, and answer in a thread, so that signals stay with the command line."""

import errno
import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread

import uvicorn

from windscout.api.editing.workspace import Workspace
from windscout.farm.errors import InputError
from windscout.server.routes import build_app

_LOOPBACK = "127.0.0.1"
_LAST_REQUESTS_S = 2


def listen(port: int) -> socket.socket:
    """Take a port, or for 0 any free one. Call it before the work, so that it fails before the work."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else "may not be used"
        remedy = "Give another with --port, or leave that out to get a free one."
        raise InputError(cause=f"The port {port} {reason}", remedy=remedy) from None
    # Connections inherit this. Without it, each answer waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def serve(workspace: Workspace, listener: socket.socket) -> Iterator[str]:
    """Give the page's address, at which requests are answered until the block ends."""
    token, port = secrets.token_hex(24), listener.getsockname()[1]
    config = uvicorn.Config(
        build_app(workspace, token, port),
        loop="asyncio",
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="critical",  # the routes report their own faults
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=600,
        timeout_graceful_shutdown=_LAST_REQUESTS_S,
    )
    server = uvicorn.Server(config)
    thread = Thread(target=server.run, args=([listener],), name="windscout-server", daemon=True)
    thread.start()
    try:
        while not server.started:
            thread.join(0.01)
            if not thread.is_alive():
                raise OSError("The server did not start")
        yield f"http://{_LOOPBACK}:{port}/?token={token}"
    finally:
        server.should_exit = True
        workspace.interrupt()
        thread.join()
