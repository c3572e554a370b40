"""What `plans.yaml` holds."""

from pathlib import Path

import msgspec


class Round(msgspec.Struct, forbid_unknown_fields=True):
    start: list[str] = msgspec.field(default=[], name="from")  # earlier rounds; none starts from nothing
    settings: list[str] = msgspec.field(default=[], name="set")
    commit: str = ""  # instead of training, take the model that this commit ships


class LargeRound(msgspec.Struct, forbid_unknown_fields=True):
    synthetic_words: dict[str, int]
    settings: list[str] = msgspec.field(name="set")
    start: str = msgspec.field(default="", name="from")  # an earlier round
    commit: str = ""  # as for a `Round`


class Plan(msgspec.Struct, forbid_unknown_fields=True):
    synthetic_words: dict[str, int]
    rounds: dict[str, Round]
    mean: dict[str, float]
    large: dict[str, LargeRound]


PLANS = msgspec.yaml.decode(Path(__file__).with_suffix(".yaml").read_bytes(), type=dict[str, Plan])
