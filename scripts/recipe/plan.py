"""What `plan.yaml` holds."""

from pathlib import Path

import msgspec

from recognizer.yaml_text import load_yaml


class Round(msgspec.Struct, forbid_unknown_fields=True):
    config: str
    settings: list[str] = msgspec.field(name="set")
    start: str = msgspec.field(default="", name="from")  # an earlier round; without one, it starts from no weights
    aligner: str = ""  # the earlier round that labels the frames
    brief: bool = False  # it hears only the words and the sentences that were said at home


class Plan(msgspec.Struct, forbid_unknown_fields=True):
    synthetic_words: dict[str, int]
    rounds: dict[str, Round]
    detector: str  # the round that says where the words of its scenes lie
    bundled: dict[str, float]  # rounds, each with its weight in the mean
    large: str  # a round


_FILE = Path(__file__).with_suffix(".yaml")
PLAN = msgspec.convert(load_yaml(_FILE.read_text(), str(_FILE), most_depth=6), Plan)
