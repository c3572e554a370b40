"""The base of every group of settings in a config, and the ranges that they share."""

from typing import Annotated, Any

import msgspec

Count = Annotated[int, msgspec.Meta(ge=1, le=1_000_000)]
Small = Annotated[int, msgspec.Meta(ge=1, le=64)]
Natural = Annotated[int, msgspec.Meta(ge=0, le=2**32)]
Amount = Annotated[float, msgspec.Meta(ge=0, le=1e9)]
Positive = Annotated[float, msgspec.Meta(gt=0, le=1e9)]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]


class Options(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Settings that are checked against their annotations when a config is read."""


class Choice(Options, frozen=True, tag_field="kind"):
    """The settings of one choice on an axis. A subclass's tag is its `kind:` in a config."""

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


def by_kind(*components: Any) -> dict[str, Any]:
    """Make a registry of classes, each under the tag of its `Options`."""
    return {component.Options.__struct_config__.tag: component for component in components}
