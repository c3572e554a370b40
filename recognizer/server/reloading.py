"""Taking up changes to a server's lists and grammars without a restart."""

import logging

from recognizer.errors import RecogError
from recognizer.inputs import noting_inputs
from recognizer.recognition.recognizer import Recognizer

log = logging.getLogger(__name__)


class Reloader:
    def __init__(self, recognizer: Recognizer) -> None:
        self.recognizer = recognizer
        self.files = recognizer.graph.inputs.files

    def is_stale(self) -> bool:
        return self.files.have_changed()

    def reload(self) -> None:
        """After a slip in a file, the last good recognizer stays, and that file is watched for its mending."""
        with noting_inputs() as self.files:
            try:
                self.recognizer = self.recognizer.reloaded()
                log.info("read the changed files again")
            except RecogError as error:
                log.error("%s; still listening for the commands from before", error)
