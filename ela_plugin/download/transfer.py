"""Getting parts of files from a web server, with bounded waits, retries and redirects."""

from __future__ import annotations

import re
import socket
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..messages.privacy import without_secrets

#: Seconds before each further try.
PAUSES = (0.5, 1.0, 2.0)
#: A reply has stalled if fewer bytes than this come in so many seconds.
_LEAST_BYTES, STALL_SECONDS = 4096, 12.0
#: So a dead server is given up within a minute.
_MOST_STALLS = 2
_MOST_REDIRECTS = 5
#: A bucket that may not be listed says "forbidden" of a file that it does not have.
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN)
_WORTH_RETRYING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


@dataclass(frozen=True)
class Reply:
    status: int
    content_range: str = ""
    body: bytes = b""
    location: str = ""


#: ``client(url, range)`` makes one GET request with that Range header, and raises OSError if no whole reply comes.
#: It hands a redirect back, as QGIS 3.22 would follow it without the header.
Client = Callable[[str, str], Reply]


class AbsentError(InputError):
    """The server says that it has no such file."""


class StalledError(OSError):
    """The server sends nothing, or next to nothing."""

    def __str__(self) -> str:
        return f"the server stalled for {STALL_SECONDS:g} s"


class StallWatch:
    """Times one reply. A slow one may take as long as it needs, while it keeps coming."""

    def __init__(self) -> None:
        self._received, self._since = 0, time.monotonic()

    def check(self, received: int) -> None:
        """``received`` counts the bytes so far."""
        if received - self._received >= _LEAST_BYTES:
            self._received, self._since = received, time.monotonic()
        elif time.monotonic() - self._since > STALL_SECONDS:
            raise StalledError


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *_: object) -> None:
        return None


def python_client(url: str, byte_range: str) -> Reply:
    """The reply to one request, through the proxy that the environment or the system names."""
    watch, body = StallWatch(), bytearray()
    try:
        request = Request(url, headers={"Range": byte_range})
        with build_opener(_NoRedirects).open(request, timeout=STALL_SECONDS) as response:
            while chunk := response.read1(1 << 16):
                body += chunk
                watch.check(len(body))
            if response.length:
                raise OSError("the reply broke off")
            return Reply(response.status, response.headers.get("Content-Range", ""), bytes(body))
    except HTTPError as error:
        error.close()
        return Reply(error.code, location=error.headers.get("Location", ""))
    except (HTTPException, ValueError) as error:
        raise OSError(repr(error)) from error
    except OSError as error:
        if isinstance(getattr(error, "reason", error), socket.timeout):
            raise StalledError from error
        raise


def fetch(
    client: Client,
    url: str,
    monitor: Monitor,
    start: int = 0,
    end: int | None = None,
    is_sound: Callable[[int, bytes], bool] = lambda offset, content: True,
) -> tuple[int, bytes]:
    """Bytes that include those from ``start`` up to ``end`` or the end of the file, and the offset of the first.

    A reply that fails ``is_sound`` is asked for again.
    """
    stalls = 0
    for pause in (0.0, *PAUSES):
        _wait(pause, monitor)
        try:
            reply = _redirected(client, url, f"bytes={start}-{'' if end is None else end - 1}")
        except OSError as error:
            problem, stalls = str(error), stalls + isinstance(error, StalledError)
            if stalls == _MOST_STALLS:
                break
            continue
        knows_no_ranges = reply.status == HTTPStatus.OK
        if knows_no_ranges or (reply.status == HTTPStatus.PARTIAL_CONTENT and _is_whole(reply, start, end)):
            offset = 0 if knows_no_ranges else start
            if is_sound(offset, reply.body):
                return offset, reply.body
            problem = "it is damaged, on the server or on its way"
            continue
        if reply.status in _ABSENT:
            raise AbsentError(_failure(url, f"HTTP status {reply.status}"))
        problem = "the reply was incomplete" if reply.status < 300 else f"HTTP status {reply.status}"
        if 300 <= reply.status < 500 and reply.status not in _WORTH_RETRYING:
            break
    monitor.check()
    raise InputError(_failure(url, problem))


def _redirected(client: Client, url: str, byte_range: str) -> Reply:
    """The reply at the end of any redirects, each asked for the same range."""
    target = url
    for _ in range(_MOST_REDIRECTS + 1):
        reply = client(target, byte_range)
        if not (300 <= reply.status < 400 and reply.location):
            return reply
        allowed, target = ("https", urlsplit(target).scheme), urljoin(target, reply.location)
        if urlsplit(target).scheme not in allowed:
            raise InputError(_failure(url, "it redirects to an address that is less secure, or is not on the web"))
    raise InputError(_failure(url, "it redirects without end"))


def _is_whole(reply: Reply, start: int, end: int | None) -> bool:
    found = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.content_range.strip())
    if not found or int(found[1]) != start:
        return False
    return start + len(reply.body) == min(int(found[2]), end or int(found[2]))


def _wait(seconds: float, monitor: Monitor) -> None:
    until = time.monotonic() + seconds
    monitor.check()
    while time.monotonic() < until:
        time.sleep(0.02)
        monitor.check()


def _failure(url: str, problem: str) -> str:
    return without_secrets(
        f"{url} could not be downloaded ({problem}). Check the connection, the proxy settings and the address, and "
        "try again."
    )
