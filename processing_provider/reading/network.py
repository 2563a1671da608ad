"""Web requests through QGIS's network settings: its proxy and certificates."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import Empty, SimpleQueue

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...ela_plugin.download.transfer import Client, Reply, StallWatch
from ...ela_plugin.messages.monitor import Monitor
from ..framework.run import Result, Run

_POLL_SECONDS = 0.05


def call_online(run: Run, work: Callable[[Client, Monitor], Result]) -> Result:
    """As ``Run.call``, with a client whose requests are made here, on the algorithm's thread."""
    waiting: SimpleQueue[tuple[str, str, Future[Reply]]] = SimpleQueue()
    monitor = run.monitor()

    def client(url: str, byte_range: str) -> Reply:
        reply: Future[Reply] = Future()
        waiting.put((url, byte_range, reply))
        while not wait([reply], _POLL_SECONDS).done:
            monitor.check()
        return reply.result()

    done = run.submit(lambda: work(client, monitor))
    while not done.done():
        run.check()
        run.feedback.setProgress(100 * monitor.done)
        try:
            url, byte_range, reply = waiting.get(timeout=_POLL_SECONDS)
            reply.set_result(_get(url, byte_range, run.check))
        except Empty:
            continue
        except OSError as error:
            reply.set_exception(error)
    result = done.result()
    run.log(monitor)
    return result


def _get(url: str, byte_range: str, check: Callable[[], None]) -> Reply:
    """The reply to a request for a range of bytes.

    Not by ``QgsBlockingNetworkRequest``, which follows redirects itself and waits a minute for a silent server.
    """
    reply = QgsNetworkAccessManager.instance().get(_request(url, byte_range))
    try:
        _await(reply, check)
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or 0
        has_failed = reply.error() != QNetworkReply.NetworkError.NoError
        if status < 300 and (has_failed or not status):
            raise OSError(reply.errorString() if has_failed else "no reply")
        content_range, location = (bytes(reply.rawHeader(name)) for name in (b"Content-Range", b"Location"))
        return Reply(status, content_range.decode("latin-1"), bytes(reply.readAll()), location.decode("latin-1"))
    finally:
        reply.abort()
        reply.deleteLater()


def _request(url: str, byte_range: str) -> QNetworkRequest:
    request = QNetworkRequest(QUrl(url))
    request.setRawHeader(b"Range", byte_range.encode())
    # Ranges count the bytes as they are stored.
    request.setRawHeader(b"Accept-Encoding", b"identity")
    request.setAttribute(
        QNetworkRequest.Attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.ManualRedirectPolicy
    )
    request.setAttribute(
        QNetworkRequest.Attribute.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork
    )
    request.setAttribute(QNetworkRequest.Attribute.CacheSaveControlAttribute, False)
    return request


def _await(reply: QNetworkReply, check: Callable[[], None]) -> None:
    loop, timer, watch = QEventLoop(), QTimer(), StallWatch()
    reply.finished.connect(loop.quit)
    timer.timeout.connect(loop.quit)
    timer.start(round(1000 * _POLL_SECONDS))
    while not reply.isFinished():
        check()
        watch.check(reply.bytesAvailable())
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
