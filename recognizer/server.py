"""Speech-to-text over the Wyoming protocol, which Home Assistant speaks. One model serves every client."""

import asyncio
import importlib.metadata
import logging
import os
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast
from urllib.parse import urlsplit

import numpy as np
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from recognizer import limits
from recognizer.errors import AudioError, ConfigError, RecogError
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.results import Transcription, Word, as_plain
from recognizer.recognition.stream import Stream

log = logging.getLogger(__name__)

Result = TypeVar("Result")


class _Refused(Exception):
    """A client has broken the protocol or a limit, and is told so before it is cut off."""


class _Request:
    """One utterance. Its audio is decoded as it comes, so little is left to do at its end."""

    def __init__(self, recognizer: Recognizer, options: DecodeOptions, layout: tuple[int, int, int]) -> None:
        rate, self.width, self.channels = self.layout = layout
        if (
            not all(type(each) is int for each in layout)
            or self.width not in (1, 2, 3, 4)
            or not 0 < self.channels <= 64
        ):
            raise _Refused(f"cannot take audio with the rate, width and channels {layout}")
        self.stream = Stream(recognizer.pipeline(options), rate)
        self.room = limits.REQUEST_SECONDS * rate  # samples
        self.rest = b""
        self.words: list[Word] = []

    def feed(self, data: bytes) -> None:
        count, left = divmod(len(self.rest) + len(data), self.width * self.channels)
        data = self.rest + data
        self.rest, self.room = data[len(data) - left :], self.room - count
        if self.room < 0:
            raise _Refused(f"a request may have at most {limits.REQUEST_SECONDS} s of audio")
        # Each sample goes to the top of 32 bits. As in WAV, only a single byte is unsigned.
        wide = np.zeros((count * self.channels, 4), np.uint8)
        wide[:, 4 - self.width :] = np.frombuffer(data, np.uint8, len(data) - left).reshape(-1, self.width)
        wide[:, 3] ^= 0x80 if self.width == 1 else 0
        self.words += self.stream.feed_samples(wide.view("<i4").reshape(count, self.channels) / 2**31)

    def finish(self) -> list[Word]:
        return self.words + self.stream.finish()


class _LimitedReader:
    """The library would read whatever length a client names."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self.reader = reader

    async def readline(self) -> bytes:
        return await self.reader.readline()

    async def readexactly(self, size: int) -> bytes:
        if size > limits.MESSAGE_BYTES:
            raise _Refused(f"a message may have at most {limits.MESSAGE_BYTES:,} bytes")
        return await self.reader.readexactly(size)


class Server:
    def __init__(self, recognizer: Recognizer, options: DecodeOptions, jobs: int) -> None:
        self.recognizer, self.options = recognizer, options
        self.stamps = self._stamps()
        self.pool, self.reloading = ThreadPoolExecutor(jobs), asyncio.Lock()
        self.clients: set[asyncio.Task] = set()

    async def run(self, uri: str) -> None:
        """Serve until SIGTERM or Ctrl-C."""
        stopped = asyncio.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task instead
                asyncio.get_running_loop().add_signal_handler(number, stopped.set)
        server, socket_file = await self._listen(uri)
        try:
            address = server.sockets[0].getsockname()
            log.info("ready: serving at %s", uri if socket_file else f"tcp://{address[0]}:{address[1]}")
            await stopped.wait()
        finally:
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
            if parts.scheme == "unix" and (path := parts.netloc + parts.path):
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
                    raise _Refused(f"the server has its limit of {limits.CLIENTS} clients")
                await self._converse(cast(asyncio.StreamReader, _LimitedReader(reader)), writer)
            except (_Refused, AudioError) as error:
                await self._send(Error(str(error), "refused").event(), writer)
        except (OSError, EOFError, TimeoutError, asyncio.CancelledError):
            pass  # the client has gone or stalled, or the server is stopping
        finally:
            self.clients.discard(task)
            writer.close()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        request = None
        while True:
            try:
                async with asyncio.timeout(limits.IDLE_SECONDS):
                    event = await async_read_event(reader)
                if event is None:
                    return
                has_audio = AudioStart.is_type(event.type) or AudioChunk.is_type(event.type)
                layout = (event.data["rate"], event.data["width"], event.data["channels"]) if has_audio else None
            except (KeyError, TypeError, AttributeError, RecursionError):
                raise _Refused("that is not a Wyoming event") from None
            if layout:
                if request is None or AudioStart.is_type(event.type):
                    request = _Request(await self._current(), self.options, layout)
                if layout != request.layout:
                    raise _Refused("the audio's rate, width or channels changed within a request")
                if event.payload:
                    await self._work(request.feed, event.payload)
            elif AudioStop.is_type(event.type):
                words, request = await self._work(request.finish) if request else [], None
                await self._send(self._transcript(words), writer)
            elif Describe.is_type(event.type):
                await self._send(self._info().event(), writer)
            elif Ping.is_type(event.type):
                await self._send(Pong(event.data.get("text") if isinstance(event.data, dict) else None).event(), writer)

    async def _send(self, event: Event, writer: asyncio.StreamWriter) -> None:
        async with asyncio.timeout(limits.IDLE_SECONDS):
            await async_write_event(event, writer)

    async def _work(self, function: Callable[..., Result], *arguments: Any) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self.pool, function, *arguments)

    async def _current(self) -> Recognizer:
        """Return the recognizer, made anew if a file has changed. After a slip in one, the last good one stays."""
        async with self.reloading:
            if (stamps := self._stamps()) != self.stamps:
                try:
                    self.recognizer = await self._work(self.recognizer.reloaded)
                    log.info("read the changed files again")
                except RecogError as error:
                    log.error("%s; still listening for the commands from before", error)
                self.stamps = {path: stamps.get(path, stamp) for path, stamp in self._stamps().items()}
        return self.recognizer

    def _stamps(self) -> dict[object, object]:
        stamps: dict[object, object] = dict.fromkeys(self.recognizer.graph.inputs.forms.files)
        for path in self.recognizer.graph.inputs.forms.files:
            with suppress(OSError):
                about = os.stat(path)
                stamps[path] = about.st_mtime_ns, about.st_size
        return stamps

    def _transcript(self, words: list[Word]) -> Event:
        event = Transcript(Transcription(tuple(word for word in words if word.word != UNKNOWN)).text).event()
        event.data["words"] = list(map(as_plain, words))
        return event

    def _info(self) -> Info:
        about: dict[str, Any] = {"attribution": Attribution("recog", ""), "installed": True}
        about["version"] = importlib.metadata.version("recog")
        language = self.recognizer.graph.entries.lexicon.language or "en"
        model = AsrModel("recog", description=self.recognizer.model.config.description, languages=[language], **about)
        return Info(asr=[AsrProgram("recog", description="Offline recognition of commands", models=[model], **about)])
