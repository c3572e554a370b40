"""Typing dictation into the window that has the focus."""

import sys
from contextlib import redirect_stdout

from recognizer.errors import ConfigError
from recognizer.recognition.results import Word


class Keyboard:
    def __init__(self) -> None:
        try:
            with redirect_stdout(sys.stderr):  # Xlib prints its warnings, which would land in the dictated text
                from pynput import keyboard

                self.controller = keyboard.Controller()
        except ModuleNotFoundError:
            raise ConfigError("--type needs the extra `type`: pip install '.[type]' in recog's folder") from None
        except ImportError:
            raise ConfigError("--type finds no desktop to type into; on Linux it needs X11, and DISPLAY") from None
        self.backspace = keyboard.Key.backspace

    def type(self, word: Word) -> None:
        for _ in range(word.erase):
            self.controller.tap(self.backspace)
        self.controller.type(word.insert or "")
