"""YAML 1.2 to and from plain dicts and lists, by ruamel.yaml. A repeated key is refused, and `no` and `on` are words.

Import this module inside the function that needs it, so that a command that reads no YAML starts without ruamel.yaml.
"""

import io
import re
import sys
from typing import Any, Self

from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.constructor import DuplicateKeyError, SafeConstructor
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.events import AliasEvent
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.reader import ReaderError
from ruamel.yaml.representer import SafeRepresenter
from ruamel.yaml.resolver import VersionedResolver

from recognizer.errors import InputError

# The numbers of the core schema. ruamel.yaml by itself also takes `1_0` and `0b1` for numbers.
CORE_NUMBERS = re.compile(r"0o[0-7]+|0x[\da-fA-F]+|[-+]?((\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?|\.inf|\.Inf|\.INF)")
# For files of things to say, where `007` and `1e3` must keep their spelling.
PLAIN_NUMBERS = re.compile(r"[-+]?(0|[1-9][0-9]*|[0-9]*\.[0-9]+)")

_PLAIN_TYPES = ("map", "seq", "str", "int", "float", "bool", "null")


class Located(str):
    """Text that knows where it stands, as "FILE:LINE"."""

    where: str

    def __new__(cls, text: str, where: str) -> Self:
        located = super().__new__(cls, text)
        located.where = where
        return located

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A copy is plain text."""
        return str, (str(self),)


def load_yaml(
    text: str,
    source: str,
    *,
    most_depth: int,
    most_aliases: int = 0,
    numbers: re.Pattern[str] = CORE_NUMBERS,
    located: bool = False,
) -> Any:
    """Return the tree of one document. `source` names it in messages, and `numbers` matches what is a number.

    With `located`, all its text is `Located`.
    """
    yaml = YAML(typ="safe", pure=True)
    yaml.Resolver = _Resolver
    yaml.Composer = _Composer
    yaml.Constructor = _Constructor
    yaml.resolver.numbers = numbers
    yaml.composer.most_depth = most_depth
    yaml.composer.most_aliases = most_aliases
    yaml.constructor.source = source if located else None
    try:
        return yaml.load(text)
    except MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        cause = _cause(error)
    except ReaderError as error:
        line = text.count("\n", 0, error.position)
        cause = error.reason
    except (ValueError, OverflowError, TypeError, AssertionError) as error:  # such as an escape for no character
        line = yaml.composer.line
        cause = str(error)
    raise InputError(f"{source}:{line + 1}: bad YAML: {cause}")


def dump_yaml(tree: Any) -> str:
    """Return YAML with a key a line, in their order, and the innermost lists in brackets."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer = _Representer
    yaml.default_flow_style = None
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = sys.maxsize  # it would wrap between a key and its value
    text = io.StringIO()
    yaml.dump(tree, text)
    return text.getvalue()


def _cause(error: MarkedYAMLError) -> str:
    if isinstance(error, DuplicateKeyError):  # its own message also prints both values, however large
        key = error.problem.removeprefix('found duplicate key "').partition('" with value')[0]
        return f"'{key}' is given twice"
    return ", ".join(part for part in (error.context, error.problem) if part)


def _type_of(tag: object) -> str:
    return str(tag).removeprefix("tag:yaml.org,2002:")


class _Resolver(VersionedResolver):
    """Leaves as text what ruamel.yaml would take for a date, or for a number that `numbers` does not match."""

    numbers = CORE_NUMBERS

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)
        is_odd_number = _type_of(tag) in ("int", "float") and not self.numbers.fullmatch(value)
        if is_odd_number or _type_of(tag) in ("timestamp", "value"):
            return self.DEFAULT_SCALAR_TAG
        return tag


class _Composer(Composer):
    """Limits aliases and nesting, with which a small file could take any amount of memory or stack."""

    most_depth = 0
    most_aliases = 0
    line = 0  # of the latest node, from 0
    _open_nodes = 0
    _aliases = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.parser.peek_event()
        self.line = event.start_mark.line
        if isinstance(event, AliasEvent):
            self._aliases += 1
        if problem := self._passed_limit():
            raise MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        self._open_nodes += 1
        node = super().compose_node(parent, index)
        self._open_nodes -= 1
        return node

    def _passed_limit(self) -> str | None:
        if self._aliases and not self.most_aliases:
            return "aliases are not allowed here"
        if self._aliases > self.most_aliases:
            return f"more than the limit of {self.most_aliases} YAML aliases"
        if self._open_nodes >= self.most_depth:
            return f"nested deeper than the limit of {self.most_depth}"
        return None


class _Constructor(SafeConstructor):
    """Makes only what JSON could hold, and gives the line of a value that does not suit its tag."""

    source: str | None = None  # if text is to be `Located`

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        kind = _type_of(node.tag)
        unreadable = MarkedYAMLError(problem=f"this value cannot be read as '{kind}'", problem_mark=node.start_mark)
        if kind not in _PLAIN_TYPES:
            raise unreadable
        try:
            value = super().construct_object(node, deep)
            if isinstance(node, ScalarNode) and isinstance(value, str):
                text = value.encode("utf-16", "surrogatepass").decode("utf-16")  # joins JSON's surrogate pairs
                return Located(text, f"{self.source}:{node.start_mark.line + 1}") if self.source else text
        except (ValueError, LookupError, TypeError, AttributeError):
            raise unreadable from None
        return value


class _Representer(SafeRepresenter):
    def represent_mapping(self, tag: Any, mapping: Any, flow_style: Any = None) -> Any:
        return super().represent_mapping(tag, mapping, flow_style=False)

    def ignore_aliases(self, data: Any) -> bool:
        return True  # a config may have none
