"""What a Home Assistant knows by name. It fills the lists of that program's own sentences."""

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

    def lists(self) -> dict[str, Any]:
        """Return them as a sentence file would. A name is `plain`: its brackets are no template."""
        devices = []
        for name, domain, device_class in self.devices:
            context = {"domain": domain, "device_class": device_class} if device_class else {"domain": domain}
            devices.append({"plain": name, "context": context})
        return {
            "name": {"values": devices},
            "area": {"values": [{"plain": name} for name in self.areas]},
            "floor": {"values": [{"plain": name} for name in self.floors]},
        }
