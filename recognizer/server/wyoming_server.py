"""The connections and their messages. One model serves every client."""

import asyncio
import errno
import importlib.metadata
import logging
import os
import signal
import socket
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast
from urllib.parse import urlsplit

from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from recognizer import limits
from recognizer.errors import AudioError, ConfigError
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.results import Transcription, Word, as_plain
from recognizer.server.home_assistant import HouseReader
from recognizer.server.reloading import Reloader
from recognizer.server.request import AudioFormat, Refused, Request

log = logging.getLogger(__name__)

Result = TypeVar("Result")
_TAGS = {"cmn": "zh-CN", "zh": "zh-CN", "yue": "zh-HK", "no": "nb"}


class _LimitedReader:
    """The library would read whatever length a client names."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self.reader = reader

    async def readline(self) -> bytes:
        return await self.reader.readline()

    async def readexactly(self, size: int) -> bytes:
        if size > limits.MESSAGE_BYTES:
            raise Refused(f"a message may have at most {limits.MESSAGE_BYTES:,} bytes")
        return await self.reader.readexactly(size)


async def _read_event(reader: asyncio.StreamReader) -> Event | None:
    try:
        async with asyncio.timeout(limits.IDLE_SECONDS):
            return await async_read_event(reader)
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise Refused("that is not a Wyoming event") from None


def _check_unused(socket_file: str) -> None:
    """asyncio would replace the file, which is right only if the server that made it has gone."""
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(socket_file) == 0:
            raise OSError(errno.EADDRINUSE, "the address is in use by another server")


def language_tag(code: str) -> str:
    """Return the tag by which Home Assistant knows one of eSpeak's languages."""
    language, _, region = code.partition("-")
    if len(region) == 2:
        return f"{language}-{region.upper()}"
    return _TAGS.get(language, language)


class Server:
    def __init__(self, recognizer: Recognizer, options: DecodeOptions, jobs: int, house: HouseReader | None) -> None:
        self.house = house
        self.reloader = Reloader(recognizer)
        self.options = options
        self.pool = ThreadPoolExecutor(jobs)
        self.reloading = asyncio.Lock()
        self.clients: set[asyncio.Task] = set()

    async def run(self, uri: str) -> None:
        """Serve until SIGTERM or Ctrl-C."""
        stopped = asyncio.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task instead
                asyncio.get_running_loop().add_signal_handler(number, stopped.set)
        server, socket_file = await self._listen(uri)
        has_stopped = threading.Event()
        if self.house:
            threading.Thread(target=self.reloader.follow, args=(self.house, has_stopped), daemon=True).start()
        try:
            address = server.sockets[0].getsockname()
            log.info("ready: serving at %s", uri if socket_file else f"tcp://{address[0]}:{address[1]}")
            await stopped.wait()
        finally:
            has_stopped.set()
            server.close()
            for client in self.clients:
                client.cancel()
            await asyncio.gather(*self.clients, return_exceptions=True)
            self.pool.shutdown(cancel_futures=True)
            if socket_file:
                with suppress(OSError):
                    os.unlink(socket_file)

    async def _listen(self, uri: str) -> tuple[asyncio.Server, str]:
        try:
            parts = urlsplit(uri)
            path = parts.netloc + parts.path
            if parts.scheme == "unix" and path:
                _check_unused(path)
                return await asyncio.start_unix_server(self._serve, path, limit=limits.HEADER_BYTES), path
            if parts.scheme == "tcp" and parts.port is not None:
                host = parts.hostname or "127.0.0.1"
                return await asyncio.start_server(self._serve, host, parts.port, limit=limits.HEADER_BYTES), ""
        except (OSError, ValueError, AttributeError) as error:
            raise ConfigError(f"{uri}: cannot listen there: {getattr(error, 'strerror', None) or error}") from None
        raise ConfigError(f"--uri {uri}: expected tcp://HOST:PORT or unix://PATH")

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = cast(asyncio.Task, asyncio.current_task())
        self.clients.add(task)
        try:
            try:
                if len(self.clients) > limits.CLIENTS:
                    raise Refused(f"the server has its limit of {limits.CLIENTS} clients")
                await self._converse(cast(asyncio.StreamReader, _LimitedReader(reader)), writer)
            except (Refused, AudioError) as error:
                await self._send(Error(str(error), "refused").event(), writer)
        except (OSError, EOFError, TimeoutError, asyncio.CancelledError):
            pass  # the client has gone or stalled, or the server is stopping
        finally:
            self.clients.discard(task)
            writer.close()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        request = None
        while event := await _read_event(reader):
            if AudioStart.is_type(event.type) or AudioChunk.is_type(event.type):
                request = await self._take_audio(event, request)
            elif AudioStop.is_type(event.type):
                words = await self._work(request.finish) if request else []
                request = None
                await self._send(self._transcript(words), writer)
            elif Describe.is_type(event.type):
                await self._send(self._info().event(), writer)
            elif Ping.is_type(event.type):
                text = event.data.get("text") if isinstance(event.data, dict) else None
                await self._send(Pong(text).event(), writer)

    async def _take_audio(self, event: Event, request: Request | None) -> Request:
        """Return the request that the audio belongs to."""
        try:
            audio_format = AudioFormat(event.data["rate"], event.data["width"], event.data["channels"])
        except (KeyError, TypeError):
            raise Refused("that is not a Wyoming event") from None
        if request is None or AudioStart.is_type(event.type):
            request = Request(await self._current(), self.options, audio_format)
        if audio_format != request.format:
            raise Refused("the audio's rate, width or channels changed within a request")
        if event.payload:
            await self._work(request.feed, event.payload)
        return request

    async def _send(self, event: Event, writer: asyncio.StreamWriter) -> None:
        async with asyncio.timeout(limits.IDLE_SECONDS):
            await async_write_event(event, writer)

    async def _work(self, function: Callable[..., Result], *arguments: Any) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self.pool, function, *arguments)

    async def _current(self) -> Recognizer:
        """Return the recognizer, made anew if a file has changed."""
        async with self.reloading:
            if self.reloader.is_stale():
                await self._work(self.reloader.reload)
        return self.reloader.recognizer

    def _transcript(self, words: list[Word]) -> Event:
        event = Transcript(Transcription(tuple(word for word in words if word.word != UNKNOWN)).text).event()
        event.data["words"] = list(map(as_plain, words))
        return event

    def _info(self) -> Info:
        about: dict[str, Any] = {"attribution": Attribution("recog", ""), "installed": True}
        about["version"] = importlib.metadata.version("recog")
        recognizer = self.reloader.recognizer
        language = language_tag(recognizer.graph.entries.lexicon.language or "en")
        model = AsrModel("recog", description=recognizer.model.config.description, languages=[language], **about)
        return Info(asr=[AsrProgram("recog", description="Offline recognition of commands", models=[model], **about)])
