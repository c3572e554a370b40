"""YAML text as a tree, by the core schema of YAML 1.2. PyYAML by itself follows 1.1, where `no` is false."""

import re
from typing import Any

import yaml

from recognizer import limits
from recognizer.errors import ConfigError

_FREE_TEXT = ("description", "extends", "bootstrap", "hmm", "noise_folder", "room_folder")
_SCALARS = {
    "bool": r"(?i)(true|false)$",
    "null": r"(null|Null|NULL|~|)$",
    "int": r"([-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$",
    "float": r"[-+]?((\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?|\.inf|\.Inf|\.INF)$",
}


class _Loader(yaml.SafeLoader):
    """Refuses what PyYAML would take in silence or at great cost: repeated keys, aliases and deep nesting."""

    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        mark = self.peek_event().start_mark
        if self.check_event(yaml.AliasEvent):
            raise yaml.MarkedYAMLError(problem="aliases are not allowed; use `extends`", problem_mark=mark)
        if self.depth >= limits.YAML_DEPTH:
            raise yaml.MarkedYAMLError(problem=f"nested deeper than the limit of {self.depth}", problem_mark=mark)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        if isinstance(node, yaml.MappingNode):
            seen = set()
            for key, _ in node.value:
                if str(key.value).lower() in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
                seen.add(str(key.value).lower())
        return node

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        kind = node.tag.rpartition(":")[2]
        try:
            if kind not in ("str", "map", "seq", *_SCALARS):
                raise ValueError
            value = super().construct_object(node, deep)
            if isinstance(value, str):
                value = value.encode("utf-16", "surrogatepass").decode("utf-16")  # joins JSON's surrogate pairs
            return value
        except (ValueError, LookupError, TypeError, AttributeError):
            problem = f"this value cannot be read as a config's '{kind}'"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None

    def construct_integer(self, node: Any) -> int:
        text = self.construct_scalar(node)
        return int(text, 0 if text.startswith(("0o", "0x")) else 10)  # in YAML 1.1, 010 was eight


_Loader.yaml_implicit_resolvers = {}
for _tag, _rule in _SCALARS.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(_rule), None)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_integer)


def _lowered(value: Any, key: str = "") -> Any:
    """Put keys and choices in lower case; paths and prose stay as they are."""
    if isinstance(value, dict):
        return {str(name).lower(): _lowered(each, str(name).lower()) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_lowered, value))
    return value.lower() if isinstance(value, str) and key not in _FREE_TEXT else value


def parse_yaml(text: str, source: str, key: str = "") -> Any:
    """`key` is the one that the text is the value of, if it is not a whole config."""
    loader = None
    try:
        loader = _Loader(text)
        return _lowered(loader.get_single_data(), key)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        cause = ", ".join(filter(None, (error.context, error.problem)))
    except yaml.reader.ReaderError as error:
        line, cause = text.count("\n", 0, error.position), error.reason
    except (ValueError, OverflowError) as error:  # such as an escape for no character
        line = loader.line if loader else 0
        cause = str(error)
    raise ConfigError(f"{source}:{line + 1}: bad YAML: {cause}")
