"""Taking up changes to a server's lists, grammars and house without a restart."""

import logging
import threading
from dataclasses import replace

from recognizer.errors import RecogError
from recognizer.inputs import noting_inputs
from recognizer.language.grammars.house import House
from recognizer.recognition.recognizer import Recognizer
from recognizer.server.home_assistant import Away, HouseReader

log = logging.getLogger(__name__)

POLL_SECONDS = 10


class Reloader:
    """Threads may share it."""

    def __init__(self, recognizer: Recognizer) -> None:
        self.recognizer = recognizer
        self.options = recognizer.graph.options
        self.files = recognizer.graph.inputs.files
        self.busy = threading.Lock()

    def is_stale(self) -> bool:
        return self.files.have_changed()

    def reload(self, house: House | None = None) -> bool:
        """After a slip in a file, the last good recognizer stays, and that file is watched for its mending."""
        with self.busy, noting_inputs() as self.files:
            self.options = replace(self.options, house=house or self.options.house)
            try:
                recognizer = Recognizer.of(self.recognizer.model, self.options, self.recognizer.detector)
            except RecogError as error:
                log.error("%s; still listening for the commands from before", error)
                return False
            self.recognizer = recognizer
            log.info("took up the changes to the house" if house else "read the changed files again")
            return True

    def follow(self, reader: HouseReader, stopped: threading.Event) -> None:
        """Read the house again and again. Not every change to it is announced by an event."""
        last_trouble = ""
        while not stopped.wait(POLL_SECONDS):
            try:
                house = reader.read()
            except Away as away:
                if str(away) != last_trouble:
                    log.warning("%s; still listening for the house as it last was", away)
                last_trouble = str(away)
                continue
            except RecogError as error:  # to go on trying a bad token could get this machine banned
                log.error("%s, and start again; until then, the house stays as it last was", error)
                return
            last_trouble = ""
            if house != self.options.house and self.reload(house):
                reader.remember(house)
