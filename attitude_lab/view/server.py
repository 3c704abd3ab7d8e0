"""A viser server that only a browser on this machine can use, and only through its own page."""

import contextlib
import io
import re
from functools import partial

import viser
import websockets.asyncio.server

HOST = "127.0.0.1"
OWN_PAGE = re.compile(r"http://(127\.0\.0\.1|localhost)(:\d+)?")


class LocalServer(viser.ViserServer):
    """It takes the first free port from `port` on."""

    def __init__(self, port: int) -> None:
        # Any web site may open a socket to loopback, and viser does not ask which one did.
        serve = websockets.asyncio.server.serve
        websockets.asyncio.server.serve = partial(serve, origins=[OWN_PAGE])  # type: ignore[misc,assignment]
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # viser's banner
                super().__init__(host=HOST, port=port, verbose=False)
        finally:
            websockets.asyncio.server.serve = serve  # type: ignore[misc]
        self.gui.configure_theme(show_logo=False, show_share_button=False)

    @property
    def url(self) -> str:
        """The address of the page."""
        return f"http://{HOST}:{self.get_port()}"

    def stop(self) -> None:
        """Without a word on the terminal."""
        with contextlib.redirect_stdout(io.StringIO()):
            super().stop()

    def request_share_url(self, verbose: bool = True) -> None:
        """Never: a share would put the controls on the internet."""
