"""Typing dictation into the window that has the focus."""

from recognizer.errors import ConfigError
from recognizer.recognition.results import Word


class Keyboard:
    def __init__(self) -> None:
        try:
            from pynput import keyboard
        except ModuleNotFoundError:
            raise ConfigError("--type needs the extra `type`: pip install '.[type]' in recog's folder") from None
        except ImportError:
            raise ConfigError("--type finds no desktop to type into; on Linux it needs X11, and DISPLAY") from None
        self.controller = keyboard.Controller()
        self.backspace = keyboard.Key.backspace

    def type(self, word: Word) -> None:
        for _ in range(word.erase):
            self.controller.tap(self.backspace)
        self.controller.type(word.insert or "")
