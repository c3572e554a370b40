"""Reading the JSpeech Grammar Format (W3C Note, 5 June 2000).

A public rule of the first file is an intent. A tag is a slot: `{name}` takes the words that it follows, and
`{name=value}` takes the value.
"""

import json
import math
import re
from collections import deque
from pathlib import Path
from typing import NamedTuple, NoReturn

from recognizer import limits
from recognizer.errors import InputError, suggest
from recognizer.language.grammars.expressions import (
    IMPOSSIBLE,
    NOTHING,
    SPACE,
    Expression,
    InOrder,
    OneOf,
    Reference,
    Repeated,
    Rules,
    Slot,
    SlotValue,
    Text,
    optional,
)
from recognizer.text import read_text

_TOKEN = re.compile(
    r"""
      (?P<skip>   \s+ | //[^\n]* | /\*.*?\*/ | \#JSGF[^;\n]*;? )
    | (?P<rule>   <[^<>\s]+> )
    | (?P<tag>    \{ (?:\\.|[^\\}])* \} )
    | (?P<weight> / [^/*\n]* / )
    | (?P<quoted> " (?:\\.|[^\\"])* " )
    | (?P<word>   [^\s;=|*+<>()\[\]{}/"]+ )
    | (?P<sign>   . )
    """,
    re.VERBOSE | re.DOTALL,
)
_SUFFIXES = (".gram", ".jsgf", ".jgram")
_SPECIAL: dict[str, Expression] = {"NULL": NOTHING, "VOID": IMPOSSIBLE}


class _Token(NamedTuple):
    kind: str
    text: str
    where: str


def read_jsgf(path: Path) -> Rules:
    files: dict[Path, _JsgfFile] = {}
    first = _JsgfFile(path, files)
    commands: list[tuple[str | None, Expression]] = [(name, first.bodies[name]) for name in first.public]
    if not commands:
        raise InputError(f"{path}: no rule is public; write `public <name> = ...;` for each command")
    rules: dict[str, Expression] = {}
    for file in files.values():
        for name, where in file.imported.items():
            file.resolve(name, where)
        for name, body in file.bodies.items():
            rules[file.key(name)] = body
        for name, where in file.used.items():
            if name not in file.bodies:
                rules[file.key(name)] = file.resolve(name, where)
    return Rules(commands, rules, str(path))


class _Tokens:
    """A file's tokens, taken one by one. The last is of the kind "end"."""

    def __init__(self, path: Path) -> None:
        self._waiting: deque[_Token] = deque()
        line = 1
        for match in _TOKEN.finditer(read_text(path, most_bytes=limits.GRAMMAR_BYTES)):
            if match.lastgroup != "skip":
                self._waiting.append(_Token(str(match.lastgroup), match[0], f"{path}:{line}"))
            line += match[0].count("\n")
        last_place = self._waiting[-1].where if self._waiting else f"{path}:1"
        self._waiting.append(_Token("end", "", last_place))

    @property
    def next(self) -> _Token:
        return self._waiting[0]

    def take(self) -> _Token:
        return self._waiting.popleft()

    def accept(self, text: str) -> bool:
        """Take the next token only if it is this one."""
        if self.next.text != text:
            return False
        self.take()
        return True

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            self._fail(f"'{sign}'")

    def expect_kind(self, kind: str, description: str) -> _Token:
        if self.next.kind != kind:
            self._fail(description)
        return self.take()

    def _fail(self, expected: str) -> NoReturn:
        found = repr(self.next.text) if self.next.text else "the end of the file"
        raise InputError(f"{self.next.where}: expected {expected}, not {found}")


class _JsgfFile:
    """Parses one file by recursive descent. It enters itself, and those that it imports, in `files`."""

    def __init__(self, path: Path, files: dict[Path, "_JsgfFile"]) -> None:
        self.path = path
        self.name = path.stem  # unless it states another
        self.bodies: dict[str, Expression] = {}
        self.public: list[str] = []
        self.used: dict[str, str] = {}  # each rule that is referred to, and where it first is
        self.imported: dict[str, str] = {}  # likewise, each that is imported by its name
        self._imports: list[tuple[_JsgfFile, str]] = []  # with a rule's name, or *
        self._files = files
        files[path.resolve()] = self
        self._tokens = _Tokens(path)
        while self._tokens.next.kind != "end":
            self._statement()
        self._import_what_is_named()

    def key(self, name: str) -> str:
        return f"<{name}> of {self.path}"

    def reference(self, name: str, where: str = "") -> Reference:
        return Reference(self.key(name), where)

    def is_called(self, grammar: str) -> bool:
        return grammar in (self.name, self.name.rpartition(".")[2], self.path.stem)

    def resolve(self, name: str, where: str) -> Reference:
        """Return the rule that a name means, if this file does not define it."""
        grammar, _, rule = name.rpartition(".")
        if grammar and self.is_called(grammar) and rule in self.bodies:
            return self.reference(rule, where)
        if grammar:
            candidates = {file for file, _ in self._imports if file.is_called(grammar)}
        else:
            candidates = {file for file, imported in self._imports if imported in (rule, "*")}
        owners = [file for file in candidates if rule in file.public]
        if len(owners) > 1:
            raise InputError(f"{where}: <{name}> is in several imports; write <GRAMMAR.{rule}>")
        if not owners:
            known = list(self.bodies)
            for file, _ in self._imports:
                known += file.public
            raise InputError(
                f"{where}: no rule <{name}> is defined here, or imported and public; {suggest(rule, known)}"
            )
        return owners[0].reference(rule, where)

    def _import_what_is_named(self) -> None:
        """A name that says which grammar it is from needs no import."""
        for name, where in self.used.items():
            grammar = name.rpartition(".")[0]
            known = [self, *(file for file, _ in self._imports)]
            if grammar and name not in self.bodies and not any(file.is_called(grammar) for file in known):
                self._imports.append((self._import(grammar, where), ""))

    def _statement(self) -> None:
        if self._tokens.accept("grammar"):
            self.name = self._tokens.expect_kind("word", "the grammar's name").text
        elif self._tokens.accept("import"):
            token = self._tokens.expect_kind("rule", "<grammar.rule>")
            grammar, _, rule = token.text[1:-1].rpartition(".")
            self._imports.append((self._import(grammar, token.where), rule))
            if rule != "*":
                self.imported[f"{grammar}.{rule}"] = token.where
        else:
            self._definition()
        self._tokens.expect(";")

    def _definition(self) -> None:
        is_public = self._tokens.accept("public")
        token = self._tokens.expect_kind("rule", "a rule such as `<name> = words;`")
        name = token.text[1:-1]
        if name in self.bodies or name in _SPECIAL:
            raise InputError(f"{token.where}: {token.text} is defined twice")
        self._tokens.expect("=")
        self.bodies[name] = self._alternatives(depth=0)
        if is_public:
            self.public.append(name)

    def _import(self, grammar: str, where: str) -> "_JsgfFile":
        parts = grammar.split(".")
        stays_in_folder = all(re.fullmatch(r"[\w$-]+", part) for part in parts)
        stems = [grammar, "/".join(parts), parts[-1]] if stays_in_folder else []
        for stem in stems:
            for suffix in (self.path.suffix, *_SUFFIXES):
                path = self.path.parent / f"{stem}{suffix}"
                if path.is_file():
                    return self._files.get(path.resolve()) or _JsgfFile(path, self._files)
        raise InputError(f"{where}: cannot import '{grammar}': there is no {parts[-1]}.gram beside this file")

    def _alternatives(self, depth: int) -> Expression:
        where = self._tokens.next.where
        if depth > limits.GRAMMAR_DEPTH:
            raise InputError(f"{where}: brackets are nested over the limit of {limits.GRAMMAR_DEPTH}")
        items: list[Expression] = []
        weights = []
        while not items or self._tokens.accept("|"):
            if self._tokens.next.kind == "weight":
                weights.append(_weight(self._tokens.take()))
            items.append(self._sequence(depth))
        if weights and (len(weights) < len(items) or not any(weights)):
            raise InputError(f"{where}: give a weight to every alternative or to none, and let one be above 0")
        return OneOf(tuple(items), tuple(weights))

    def _sequence(self, depth: int) -> Expression:
        items = [self._item(depth)]
        while self._tokens.next.kind in ("word", "quoted", "rule") or self._tokens.next.text in ("(", "["):
            items.append(self._item(depth))
        return InOrder(tuple(items))

    def _item(self, depth: int) -> Expression:
        """Parse an atom, and the tags and signs of repetition after it."""
        item = self._atom(depth)
        while True:
            if self._tokens.next.kind == "tag":
                item = _slot(_unescaped(self._tokens.take()), item)
            elif self._tokens.accept("+"):
                item = Repeated(item)
            elif self._tokens.accept("*"):
                item = optional(Repeated(item))
            else:
                return item

    def _atom(self, depth: int) -> Expression:
        token = self._tokens.next
        if self._tokens.accept("("):
            group = self._alternatives(depth + 1)
            self._tokens.expect(")")
            return group
        if self._tokens.accept("["):
            group = self._alternatives(depth + 1)
            self._tokens.expect("]")
            return optional(group)
        if token.kind == "rule":
            name = self._tokens.take().text[1:-1]
            if name in _SPECIAL:
                return _SPECIAL[name]
            self.used.setdefault(name, token.where)
            return InOrder((SPACE, self.reference(name, token.where)))
        if token.kind == "quoted":
            text = _unescaped(self._tokens.take())
        else:
            text = self._tokens.expect_kind("word", "a word").text
        return Text(f" {text} ", token.where)


def _weight(token: _Token) -> float:
    try:
        weight = float(token.text[1:-1].strip().rstrip("fF"))  # Java may end a number with f
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise InputError(f"{token.where}: {token.text} is not a weight, such as /2.5/")
    return weight


def _unescaped(token: _Token) -> str:
    return re.sub(r"\\(.)", r"\1", token.text[1:-1], flags=re.DOTALL)


def _slot(tag: str, item: Expression) -> Expression:
    parts = re.split("[=:]", tag.strip().rstrip(";"), maxsplit=1)
    name = parts[0].strip()
    if not name:
        return item
    value = _slot_value(parts[1]) if len(parts) == 2 else None
    return Slot(name, item, value)


def _slot_value(written: str) -> SlotValue:
    """A value that is JSON, such as `2` or `true`, has its type. Any other is text, and so is `null`."""
    text = written.strip().strip("'")
    try:
        value = json.loads(text, parse_constant=str)
    except (ValueError, RecursionError):
        return text
    return text if value is None else value
