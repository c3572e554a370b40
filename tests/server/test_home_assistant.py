"""A mock of Home Assistant's websocket API, on loopback."""

import json
import logging
import threading
import time
from contextlib import suppress

import pytest
from helpers import spoken
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from recognizer import ConfigError, Recognizer
from recognizer.files import cache_folder
from recognizer.language.grammars.house import Device, House
from recognizer.server import reloading
from recognizer.server.home_assistant import Away, HouseReader
from recognizer.server.wyoming_server import language_tag

TOKEN = "a-secret-of-the-house"


def state(entity, **attributes):
    return {"entity_id": entity, "state": "on", "attributes": attributes}


class Mock:
    def __init__(self):
        self.token = TOKEN
        self.logins = 0
        exposed = {"conversation": True}
        self.results = {
            "get_config": {"language": "en", "state": "RUNNING"},
            "get_states": [
                state("media_player.hotel", friendly_name="Hotel"),
                state("sensor.phone_charge", device_class="battery"),
                state("lock.vault", friendly_name="Vault"),
                state("lock.safe", friendly_name="Safe"),
            ],
            "homeassistant/expose_entity/list": {
                "exposed_entities": {
                    "media_player.hotel": exposed,
                    "sensor.phone_charge": exposed,
                    "lock.safe": {"cloud.alexa": True},
                }
            },
            "config/entity_registry/get_entries": {
                "media_player.hotel": {"aliases": ["Jingle", None, " "]},
                "sensor.phone_charge": None,
            },
            "config/area_registry/list": [{"name": "Office", "aliases": ["Work"]}],
            "config/floor_registry/list": [{"name": "Upstairs", "aliases": []}],
            "conversation/sentences/list": {"trigger_sentences": ["goodbye [friends]"]},
        }

    def answer(self, connection):
        with suppress(ConnectionClosed):
            self.converse(connection)

    def converse(self, connection):
        connection.send(json.dumps({"type": "auth_required"}))
        given = json.loads(connection.recv())["access_token"]
        self.logins += 1
        if given != self.token:
            connection.send(json.dumps({"type": "auth_invalid", "message": f"bad token {given}"}))
            return
        connection.send(json.dumps({"type": "auth_ok"}))
        results = dict(self.results)  # a restart never falls within one connection
        for request in map(json.loads, connection):
            result = results[request["type"]]
            outcome = {"success": False, "error": {"code": result}} if result == "unauthorized" else {"success": True}
            connection.send(json.dumps({"id": request["id"], "type": "result", "result": result, **outcome}))


@pytest.fixture
def mock():
    mock = Mock()
    with serve(mock.answer, "127.0.0.1", 0, logger=logging.Logger("mock")) as mock.server:
        mock.url = f"http://127.0.0.1:{mock.server.socket.getsockname()[1]}/lovelace/0"
        threading.Thread(target=mock.server.serve_forever, daemon=True).start()
        yield mock


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_only_what_is_exposed_is_read_with_its_aliases(mock):
    devices = (
        Device("Hotel", "media_player"),
        Device("Jingle", "media_player"),
        Device("phone charge", "sensor", "battery"),
    )
    expected = House("en", devices, ("Office", "Work"), ("Upstairs",), ("goodbye [friends]",))
    assert HouseReader(mock.url, f"{TOKEN}\n").read() == expected


@pytest.mark.slow
def test_changes_are_taken_up_and_the_last_good_house_stays(mock, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setattr(reloading, "POLL_SECONDS", 0.02)
    reader, stopped = HouseReader(mock.url, TOKEN), threading.Event()
    reloader = reloading.Reloader(first := Recognizer.load(house=reader.read()))
    follower = threading.Thread(target=reloader.follow, args=(reader, stopped), daemon=True)
    follower.start()

    def heard(said):
        return reloader.recognizer.decode(spoken(said, 0.02)[0]).text

    assert [heard(said) for said in ("pause hotel", "pause console", "goodbye friends")] == [
        "pause Hotel",
        "<unk>",
        "goodbye friends",
    ]
    mock.results["config/entity_registry/get_entries"]["media_player.hotel"]["aliases"] = ["Console"]
    eventually(lambda: reloader.recognizer is not first)
    assert heard("pause console") == "pause Console"

    mock.results |= {"get_config": {"language": "en", "state": "STARTING"}, "get_states": []}
    eventually(lambda: "is starting or stopping" in caplog.text)
    mock.token = "another"
    follower.join(60)
    assert not follower.is_alive() and "does not accept the token" in caplog.text
    assert heard("pause console") == "pause Console"

    mock.server.shutdown()
    assert reader.read_or_remembered() == reloader.options.house
    assert TOKEN not in caplog.text
    assert not any(TOKEN.encode() in path.read_bytes() for path in cache_folder().glob("*.zip"))


def test_a_house_that_was_never_seen_must_be_there(mock):
    mock.server.shutdown()
    with pytest.raises(Away, match="cannot be reached"):
        HouseReader(mock.url, TOKEN).read_or_remembered()


def test_the_token_follows_no_redirect(mock):
    def redirect(connection, _):
        response = connection.respond(302, "")
        response.headers["Location"] = f"ws://127.0.0.1:{mock.server.socket.getsockname()[1]}/api/websocket"
        return response

    with serve(mock.answer, "127.0.0.1", 0, process_request=redirect, logger=logging.Logger("mock")) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with pytest.raises(Away):
            HouseReader(f"127.0.0.1:{server.socket.getsockname()[1]}", TOKEN).read()
    assert mock.logins == 0


def test_the_command_names_what_is_wrong_and_never_the_token(mock, recog, monkeypatch):
    def error(url, token):
        monkeypatch.setenv("HA_TOKEN", token)
        outcome = recog("serve", "--home-assistant", url)
        assert outcome.status == 2 and "secret" not in outcome.err
        return outcome.err

    assert "needs a token in the environment variable HA_TOKEN" in error(mock.url, "")
    assert "does not accept the token" in error(mock.url.replace("//", "//me:secret@"), "a-wrong-secret")
    assert "needs an address such as" in error("ftp://secret", TOKEN)
    mock.results["homeassistant/expose_entity/list"] = "unauthorized"
    assert "an administrator's" in error(mock.url, TOKEN)
    with pytest.raises(ConfigError):
        HouseReader("http://127.0.0.1:port", TOKEN)


def test_the_language_is_announced_by_home_assistants_tag():
    codes = ["de", "pt-br", "es-419", "cmn-latn-pinyin", "zh", "yue", "no"]
    assert list(map(language_tag, codes)) == ["de", "pt-BR", "es", "zh-CN", "zh-CN", "zh-HK", "nb"]
