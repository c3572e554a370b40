"""Reading a house from Home Assistant's websocket API. The token goes to that server, and nowhere else."""

import hashlib
import itertools
import json
import logging
import socket
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

from recognizer.archive import read_archive, write_archive
from recognizer.errors import ConfigError, InputError, ModelError, OutputError
from recognizer.files import cache_folder
from recognizer.language.grammars.house import Device, House

log = logging.getLogger(__name__)

TOKEN_VARIABLE = "HA_TOKEN"
_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
_PATIENCE_SECONDS = 10
_LARGEST_ANSWER = 64 << 20  # bytes

_SILENT = logging.Logger("websockets")  # the library would log each message, the token's too
_SILENT.disabled = True


class Away(InputError):
    """Home Assistant does not answer now, but may later."""


class HouseReader:
    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            host = parts.netloc.rpartition("@")[2]
            self.address = f"{_SCHEMES[parts.scheme]}://{host}/api/websocket"
            self.name = f"Home Assistant at {host}"
            self.endpoint = parts.hostname, parts.port or (443 if self.address.startswith("wss") else 80)
            is_whole = parts.hostname and parts.port != 0
        except (ValueError, KeyError):
            is_whole = False
        if not is_whole:
            raise ConfigError("--home-assistant needs an address such as http://homeassistant.local:8123")
        self._token = token.strip()
        if not self._token:
            raise ConfigError(
                f"--home-assistant needs a token in the environment variable {TOKEN_VARIABLE}. In Home Assistant, an "
                "administrator's profile makes one, under Security, Long-lived access tokens"
            )
        self.store = cache_folder() / f"house-{hashlib.sha256(self.address.encode()).hexdigest()[:32]}.zip"

    def read(self) -> House:
        """Given a socket, the library takes no proxy and follows no redirect, either of which would get the token."""
        options: dict[str, Any] = {"open_timeout": _PATIENCE_SECONDS, "close_timeout": 1, "max_size": _LARGEST_ANSWER}
        try:
            with (
                socket.create_connection(self.endpoint, _PATIENCE_SECONDS) as direct,
                connect(self.address, sock=direct, logger=_SILENT, **options) as connection,
            ):
                return _house(_Session(connection, self._token, self.name))
        except (OSError, WebSocketException) as error:
            cause = getattr(error, "strerror", None) or type(error).__name__
            raise Away(f"{self.name} cannot be reached ({cause})") from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise Away(
                f"{self.name} does not answer as its API should; if it redirects, give the new address"
            ) from None

    def read_or_remembered(self) -> House:
        """Let the server start before Home Assistant does."""
        try:
            return self.read()
        except Away as away:
            try:
                house = House.from_json(read_archive(self.store)[0]["house"])
            except (ModelError, ValueError, KeyError, TypeError):
                raise away from None
            log.warning("%s; listening for the house as it last was", away)
            return house

    def remember(self, house: House) -> None:
        with suppress(OSError, OutputError):
            self.store.parent.mkdir(parents=True, exist_ok=True)
            write_archive(self.store, {"house": house}, {})


class _Session:
    """No message quotes what the server sent, since that might quote the token."""

    def __init__(self, connection: ClientConnection, token: str, name: str) -> None:
        self.connection = connection
        self.name = name
        self.numbers = itertools.count(1)
        if self._receive()["type"] != "auth_required":
            raise ValueError
        connection.send(json.dumps({"type": "auth", "access_token": token}))
        if self._receive()["type"] != "auth_ok":
            raise ConfigError(f"{name} does not accept the token in {TOKEN_VARIABLE}; make a new one")

    def ask(self, command: str, **arguments: Any) -> Any:
        number = next(self.numbers)
        self.connection.send(json.dumps({"id": number, "type": command, **arguments}))
        answer = self._receive()
        while answer.get("id") != number:
            answer = self._receive()
        if answer["success"]:
            return answer["result"]
        if answer["error"]["code"] == "unauthorized":
            raise ConfigError(f"{self.name} needs the token in {TOKEN_VARIABLE} to be an administrator's")
        raise Away(f"{self.name} does not answer `{command}`; is Assist set up?")

    def _receive(self) -> dict[str, Any]:
        return json.loads(self.connection.recv(_PATIENCE_SECONDS))


def _house(session: _Session) -> House:
    config = session.ask("get_config")
    if config.get("state", "RUNNING") != "RUNNING":  # some of its devices are missing
        raise Away(f"{session.name} is starting or stopping")
    return House(
        language=str(config["language"]),
        devices=_exposed_devices(session),
        areas=_names(session.ask("config/area_registry/list")),
        floors=_names(session.ask("config/floor_registry/list")),
        triggers=tuple(sorted(set(session.ask("conversation/sentences/list")["trigger_sentences"]))),
    )


def _exposed_devices(session: _Session) -> tuple[Device, ...]:
    settings = session.ask("homeassistant/expose_entity/list")["exposed_entities"]
    states = [state for state in session.ask("get_states") if settings.get(state["entity_id"], {}).get("conversation")]
    entries = session.ask("config/entity_registry/get_entries", entity_ids=[state["entity_id"] for state in states])
    devices = set()
    for state in states:
        domain, _, own_id = state["entity_id"].partition(".")
        attributes = state["attributes"]
        name = attributes.get("friendly_name") or own_id.replace("_", " ")
        registered = entries.get(state["entity_id"]) or {}
        for each_name in _names([{"name": name, "aliases": registered.get("aliases")}]):
            devices.add(Device(each_name, domain, attributes.get("device_class") or ""))
    return tuple(sorted(devices))


def _names(things: list[dict[str, Any]]) -> tuple[str, ...]:
    names = [name for thing in things for name in (thing["name"], *(thing.get("aliases") or ())) if name]
    return tuple(sorted({" ".join(str(name).split()) for name in names} - {""}))
