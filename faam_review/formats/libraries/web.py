"""Ask a library's server, gently and within limits."""

from __future__ import annotations

import ipaddress
import ssl
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urljoin, urlsplit

from faam_review.core.errors import ReviewError
from faam_review.core.text import time_left
from faam_review.formats.libraries.links import WEB_ADDRESS, host_of
from faam_review.shipped import VERSION

if TYPE_CHECKING:
    import httpx2

PAUSE = 0.1
"""Seconds between the starts of two requests to one server."""
LONGEST_PAUSE = 12.0
"""Seconds. The pause doubles up to this while a server says that we ask too often."""
EASING = 0.95
"""What is left of a lengthened pause after each answer."""
WAITS = (2.0, 6.0, 20.0)
"""Seconds before each further attempt, where the server names no time itself."""
LONGEST_WAIT = 900
"""Seconds. If a server asks for more, the user is told when to come back."""
A_YEAR = 365 * 24 * 3600
MOST_ENTREATIES = 8
"""Times that one request is put off at the server's own wish."""
MOST_REDIRECTS = 5
CONNECTING = 20
SILENCE = 120
"""Seconds after which a server counts as gone. It may need a minute to make a large image."""
SLOWEST = 1000
"""Bytes a second. An answer that trickles in more slowly would never end."""
GLANCE = 0.05
"""Seconds between two looks at whether the user has cancelled."""

LOGIN = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)

Watch = Callable[[str], None]
"""Hears what a request is waiting for, or '' while all goes well. It raises `Cancelled` to stop the request."""


class Refused(ReviewError):
    """This address will not give what is wanted, however often it is asked."""


class NeedsLogin(Refused):
    """Or it keeps programs out: servers say both in the same way."""


class Failed(ReviewError):
    """This request has failed, and may succeed another time."""


class Unavailable(Failed):
    """For now the server will answer no request."""


class PutOff(Unavailable):
    """Nor would it help to try again in a moment."""


class Answer(NamedTuple):
    address: str
    """After any redirects."""
    body: bytes


class _Reply(NamedTuple):
    status: int
    location: str
    retry_after: str
    body: bytes


@dataclass
class _Pace:
    """When a server may next be asked, by `time.monotonic`."""

    next_turn: float = 0
    asked_to_wait_until: float = 0
    pause: float = 0
    """If it has had to be lengthened."""


_PACES: dict[str, _Pace] = defaultdict(_Pace)
"""By server, for the whole program: neither thumbnails nor a fresh start may get round a Retry-After."""
_PACES_LOCK = threading.Lock()


def _is_local(address: str) -> bool:
    """Whether it is written as an address of this computer or its own network."""
    host = host_of(address).rstrip(".")
    with suppress(ValueError):
        return not ipaddress.ip_address(host).is_global
    last_label = host.rpartition(".")[2]
    return "." not in host or last_label in ("localhost", "local") or last_label[:1].isdigit()


def _seconds(retry_after: str) -> float | None:
    """Retry-After is a number of seconds, or a date."""
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdigit():
            return min(int(retry_after), A_YEAR)
        when = parsedate_to_datetime(retry_after)
        left = when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)
        return min(max(left.total_seconds(), 0), A_YEAR)
    return None


def _come_back_later(host: str, seconds: float) -> PutOff:
    when = datetime.now() + timedelta(seconds=seconds + 60)
    day = "" if when.date() == datetime.now().date() else f" on {when.day} {when:%B}"
    return PutOff(f"{host} has asked for a long pause. Try again after {when:%H:%M}{day}.")


def _wait_for_turn(pace: _Pace, host: str, watch: Watch) -> None:
    while True:
        with _PACES_LOCK:
            now = time.monotonic()
            asked = pace.asked_to_wait_until - now
            left = max(asked, pace.next_turn - now)
            if left <= 0:
                pace.next_turn = now + max(pace.pause, PAUSE)
                return
        if asked > LONGEST_WAIT:
            raise _come_back_later(host, asked)
        watch(f"Library is busy: {time_left(asked)}" if asked > 0 else "")
        time.sleep(min(left, GLANCE))


def pause(seconds: float, watch: Watch, why: str = "") -> None:
    """Sleep, unless the user cancels."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        watch(why)
        time.sleep(min(left, GLANCE))


def _has_cause(error: BaseException | None, kind: type[BaseException]) -> bool:
    while error and not isinstance(error, kind):
        error = error.__cause__ or error.__context__
    return error is not None


def _in_words(error: Exception, host: str) -> ReviewError:
    import httpx2

    if _has_cause(error, ssl.SSLCertVerificationError):
        return PutOff(
            f"This computer does not trust the certificate of {host}. If your network has a login page, pass that "
            "first. Otherwise tell the library."
        )
    if isinstance(error, httpx2.ProxyError):
        return Unavailable(f"Your network’s proxy would not connect to {host}.")
    if isinstance(error, httpx2.ConnectError | httpx2.ConnectTimeout):
        return Unavailable(f"{host} cannot be reached. Check the address and your connection.")
    if isinstance(error, httpx2.TimeoutException):
        return Failed(f"{host} did not answer in time.")
    if isinstance(error, httpx2.InvalidURL | httpx2.UnsupportedProtocol | ValueError):
        return Refused(f"An address at {host} is not a valid one.")
    return Failed(f"{host} broke off its answer.")


def _refusal(status: int, host: str) -> ReviewError:
    if status in LOGIN:
        return NeedsLogin(f"{host} asks for a login, or lets no programs in (status {status}).")
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        return Refused(f"{host} has nothing at this address (status {status}).")
    if status in BUSY:
        return Unavailable(f"{host} is too busy (status {status}). Try again later.")
    is_lasting = status < HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.NOT_IMPLEMENTED
    if is_lasting and status != HTTPStatus.REQUEST_TIMEOUT:
        return Refused(f"{host} refused the request (status {status}).")
    return Failed(f"{host} has a fault of its own (status {status}).")


class Web:
    """For the requests that follow from one `origin`, the address that the user gave. Any thread may use it.

    The system's proxy and certificates are used. Cookies last only as long as this object.
    """

    def __init__(self, origin: str) -> None:
        self._may_be_local = _is_local(origin)
        self._client: httpx2.Client | None = None
        self._lock = threading.Lock()

    def close(self) -> None:
        if self._client:
            self._client.close()

    def get(self, address: str, most_bytes: int, watch: Watch, attempts: int | None = None) -> Answer:
        """Failures that may pass are tried again, after each of `WAITS`, or for fewer `attempts` in all."""
        for seconds in WAITS[: attempts - 1] if attempts else WAITS:
            try:
                return self._follow(address, most_bytes, watch)
            except PutOff:
                raise
            except Failed:
                pause(seconds, watch, "No answer: trying again")
        return self._follow(address, most_bytes, watch)

    def _check(self, address: str) -> None:
        if not WEB_ADDRESS.match(address):
            raise Refused("The library names an address that is not http or https, which is never followed.")
        try:
            parts = urlsplit(address)
            _ = parts.port  # Raises unless it is a port's number.
        except ValueError:
            raise Refused("The address is not a valid one.") from None
        if parts.username is not None:
            raise NeedsLogin("An address with a name and password in it is not followed.")
        if _is_local(address) and not self._may_be_local:
            raise Refused(f"The library names {host_of(address)}, in your own network, which is never followed.")

    def _follow(self, address: str, most_bytes: int, watch: Watch) -> Answer:
        for _ in range(MOST_REDIRECTS + 1):
            self._check(address)
            reply = self._ask_in_turn(address, most_bytes, watch)
            if reply.status == HTTPStatus.OK:
                return Answer(address, reply.body)
            if not reply.location:
                raise _refusal(reply.status, host_of(address))
            address = reply.location
        raise NeedsLogin(f"{host_of(address)} redirects more than {MOST_REDIRECTS} times, as it may for a login.")

    def _ask_in_turn(self, address: str, most_bytes: int, watch: Watch) -> _Reply:
        """A server that says when to come back is asked again then."""
        host = host_of(address)
        with _PACES_LOCK:
            pace = _PACES[urlsplit(address).netloc.lower()]
        for _ in range(MOST_ENTREATIES):
            _wait_for_turn(pace, host, watch)
            reply = self._ask(address, most_bytes, watch)
            seconds = _seconds(reply.retry_after) if reply.status >= HTTPStatus.BAD_REQUEST else None
            if reply.status == HTTPStatus.TOO_MANY_REQUESTS:
                pace.pause = min(2 * max(pace.pause, PAUSE), LONGEST_PAUSE)
                seconds = WAITS[-1] if seconds is None else seconds
            if seconds is None:
                pace.pause *= EASING
                return reply
            pace.asked_to_wait_until = time.monotonic() + seconds
        raise PutOff(f"{host} keeps asking for a pause. Try again later.")

    def _ask(self, address: str, most_bytes: int, watch: Watch) -> _Reply:
        """On a thread of its own, since a silent server must not keep Cancel, or the closing window, waiting."""
        reply: Future[_Reply] = Future()
        abandoned = threading.Event()

        def work() -> None:
            try:
                reply.set_result(self._download(address, most_bytes, abandoned))
            except Exception as error:
                reply.set_exception(error)

        watch("")
        threading.Thread(target=work, daemon=True).start()
        try:
            while not wait([reply], GLANCE).done:
                watch("")
        finally:
            abandoned.set()
        return reply.result()

    def _connected(self) -> httpx2.Client:
        import httpx2

        with self._lock:
            if self._client is None:
                timeout = httpx2.Timeout(SILENCE, connect=CONNECTING)
                try:
                    self._client = httpx2.Client(headers={"User-Agent": f"faam-review/{VERSION}"}, timeout=timeout)
                except (ImportError, ValueError, OSError, httpx2.InvalidURL) as error:
                    why = "This computer’s settings for a proxy or for certificates cannot be used."
                    raise PutOff(f"{why} Only an HTTP proxy is supported.") from error
            return self._client

    def _download(self, address: str, most_bytes: int, abandoned: threading.Event) -> _Reply:
        import httpx2

        host = host_of(address)
        too_large = Refused(f"{host} sends more than the limit of {most_bytes >> 20:,} MB.")
        body = bytearray()
        began = time.monotonic()
        try:
            with self._connected().stream("GET", address) as response:
                headers = response.headers
                if response.status_code != HTTPStatus.OK:
                    location = urljoin(address, headers["Location"]) if response.has_redirect_location else ""
                    return _Reply(response.status_code, location, headers.get("Retry-After", ""), b"")
                if int(headers.get("Content-Length", 0)) > most_bytes:
                    raise too_large
                for chunk in response.iter_bytes():  # Counted after unpacking.
                    body += chunk
                    if len(body) > most_bytes:
                        raise too_large
                    if abandoned.is_set() or time.monotonic() - began > SILENCE + len(body) / SLOWEST:
                        raise Failed(f"{host} answers too slowly.")
        except (httpx2.HTTPError, httpx2.InvalidURL, ValueError) as error:
            raise _in_words(error, host) from error
        return _Reply(HTTPStatus.OK, "", "", bytes(body))
