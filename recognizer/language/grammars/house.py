"""What a Home Assistant knows by name. It fills the lists of that program's own sentences."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Device(NamedTuple):
    name: str  # its own, or an alias
    domain: str  # such as "light"
    device_class: str = ""


class House(NamedTuple):
    language: str
    devices: tuple[Device, ...] = ()
    areas: tuple[str, ...] = ()  # with their aliases
    floors: tuple[str, ...] = ()
    triggers: tuple[str, ...] = ()  # the sentence templates of its automations

    @classmethod
    def from_json(cls, fields: list[Any]) -> "House":
        language, devices, *others = fields
        return cls(language, tuple(Device(*device) for device in devices), *map(tuple, others))

    def words_of_names(self) -> list[str]:
        names = [*(device.name for device in self.devices), *self.areas, *self.floors]
        return sorted({word for name in names for word in name.split()})

    def lists(self) -> dict[str, Any]:
        """Return them as a sentence file would. A name is `plain`: its brackets are no template."""
        devices = []
        for name, domain, device_class in self.devices:
            context = {"domain": domain, "device_class": device_class} if device_class else {"domain": domain}
            devices.append({"plain": name, "context": context})
        areas = [{"plain": name} for name in self.areas]
        floors = [{"plain": name} for name in self.floors]
        return {"name": _list_of(devices), "area": _list_of(areas), "floor": _list_of(floors)}


def _list_of(values: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """A name of nothing but marks would be heard where nothing was said."""
    return {"values": [value for value in values if any(map(str.isalnum, value["plain"]))]}
