"""A config's YAML: within a config's limits, and with keys and choices in any letter case."""

from typing import Any

from recognizer import limits
from recognizer.errors import ConfigError, InputError

# The keys whose values are paths or prose, and so keep their capitals.
_FREE_TEXT = ("description", "extends", "bootstrap", "hmm", "noise_folder", "room_folder")


def parse_yaml(text: str, source: str, key: str = "") -> Any:
    """`key` is the one that the text is the value of, if it is not a whole config."""
    from recognizer.yaml_text import load_yaml

    try:
        tree = load_yaml(text, source, most_depth=limits.YAML_DEPTH)
    except InputError as error:
        raise ConfigError(str(error)) from None
    return _in_lower_case(tree, key, source)


def _in_lower_case(value: Any, key: str, source: str) -> Any:
    if isinstance(value, dict):
        lowered = {}
        for written, item in value.items():
            name = str(written).lower()
            if name in lowered:
                raise ConfigError(f"{source}: '{written}' is given twice")
            lowered[name] = _in_lower_case(item, name, source)
        return lowered
    if isinstance(value, list):
        return [_in_lower_case(item, "", source) for item in value]
    if isinstance(value, str) and key not in _FREE_TEXT:
        return value.lower()
    return value
