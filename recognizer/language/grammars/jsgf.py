"""Reading the JSpeech Grammar Format (W3C Note, 5 June 2000).

A public rule of the first file is an intent. A tag is a slot: `{name}` takes the words that it follows, and
`{name=value}` takes the value.
"""

import json
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

from recognizer import limits
from recognizer.errors import InputError, suggest
from recognizer.language.grammars.expressions import (
    IMPOSSIBLE,
    NOTHING,
    Expression,
    InOrder,
    OneOf,
    Reference,
    Repeated,
    Rules,
    Slot,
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
    files: dict[Path, _File] = {}
    first = _File(path, files)
    commands: list[tuple[str | None, Expression]] = [(name, first.rule(name)) for name in first.public]
    if not commands:
        raise InputError(f"{path}: no rule is public; write `public <name> = ...;` for each command")
    rules = {file.rule(name).rule: body for file in files.values() for name, body in file.bodies.items()}
    for file in files.values():
        rules |= {
            file.rule(name).rule: file.resolve(name, where)
            for name, where in file.used.items()
            if name not in file.bodies
        }
    return Rules(commands, rules, [str(each.path) for each in files.values()])


class _File:
    """Parses one file, and those that it imports, by recursive descent."""

    def __init__(self, path: Path, files: dict[Path, "_File"]) -> None:
        self.path, self.files, self.name = path, files, path.stem
        self.bodies: dict[str, Expression] = {}
        self.public: list[str] = []
        self.used: dict[str, str] = {}  # each rule that is referred to, and where it first is
        self.imports: list[tuple[_File, str]] = []  # with a rule's name, or *
        files[path.resolve()] = self
        self.tokens, line = [], 1
        for match in _TOKEN.finditer(read_text(path, most_bytes=limits.GRAMMAR_BYTES)):
            if match.lastgroup != "skip":
                self.tokens.append(_Token(str(match.lastgroup), match[0], f"{path}:{line}"))
            line += match[0].count("\n")
        self.tokens = [_Token("end", "", self.tokens[-1].where if self.tokens else f"{path}:1"), *self.tokens[::-1]]
        while self.tokens[-1].kind != "end":
            self._statement()

    def rule(self, name: str, where: str = "") -> Reference:
        return Reference(f"<{name}> of {self.path}", where)

    def resolve(self, name: str, where: str) -> Reference:
        """Return the rule that a name means, if this file does not define it."""
        grammar, _, own = name.rpartition(".")
        if grammar and self._is_called(grammar) and own in self.bodies:
            return self.rule(own, where)
        if grammar:
            offering = [file for file, _ in self.imports if file._is_called(grammar)]
        else:
            offering = [file for file, imported in self.imports if imported in (own, "*")]
        found = {file.path: file for file in offering if own in file.public}
        if len(found) > 1:
            raise InputError(f"{where}: <{name}> is in several imports; write <GRAMMAR.{own}>")
        if not found:
            known = [*self.bodies, *(each for file, _ in self.imports for each in file.public)]
            raise InputError(
                f"{where}: no rule <{name}> is defined here, or imported and public; {suggest(own, known)}"
            )
        return found.popitem()[1].rule(own, where)

    def _is_called(self, grammar: str) -> bool:
        return grammar in (self.name, self.name.rpartition(".")[2], self.path.stem)

    def _statement(self) -> None:
        if self._takes("grammar"):
            self.name = self._expect("word", "the grammar's name").text
        elif self._takes("import"):
            token = self._expect("rule", "<grammar.rule>")
            grammar, _, rule = token.text[1:-1].rpartition(".")
            self.imports.append((self._imported(grammar, token.where), rule))
        else:
            is_public, token = self._takes("public"), self._expect("rule", "a rule such as `<name> = words;`")
            if (name := token.text[1:-1]) in self.bodies or name in _SPECIAL:
                raise InputError(f"{token.where}: {token.text} is defined twice")
            self._close("=")
            self.bodies[name] = self._alternatives(0)
            self.public += [name] if is_public else []
        self._close(";")

    def _imported(self, grammar: str, where: str) -> "_File":
        parts = grammar.split(".")
        stems = [grammar, "/".join(parts), parts[-1]] if all(re.fullmatch(r"[\w$-]+", part) for part in parts) else []
        for path in (
            self.path.parent / f"{stem}{suffix}" for stem in stems for suffix in (self.path.suffix, *_SUFFIXES)
        ):
            if path.is_file():
                return self.files.get(path.resolve()) or _File(path, self.files)
        raise InputError(f"{where}: cannot import '{grammar}': there is no {parts[-1]}.gram beside this file")

    def _alternatives(self, depth: int) -> Expression:
        if depth > limits.GRAMMAR_DEPTH:
            raise InputError(f"{self.tokens[-1].where}: brackets are nested over the limit of {limits.GRAMMAR_DEPTH}")
        items: list[Expression] = []
        weights, where = [], self.tokens[-1].where
        while not items or self._takes("|"):
            if self.tokens[-1].kind == "weight":
                weights.append(self._weight())
            sequence = [self._item(depth)]
            while self.tokens[-1].kind in ("word", "quoted", "rule") or self.tokens[-1].text in ("(", "["):
                sequence.append(self._item(depth))
            items.append(InOrder(tuple(sequence)))
        if weights and (len(weights) < len(items) or not any(weights)):
            raise InputError(f"{where}: give a weight to every alternative or to none, and let one be above 0")
        return OneOf(tuple(items), tuple(weights))

    def _weight(self) -> float:
        token = self.tokens.pop()
        with suppress(ValueError):
            if 0 <= (weight := float(token.text[1:-1].strip().rstrip("fF"))) < math.inf:
                return weight
        raise InputError(f"{token.where}: {token.text} is not a weight, such as /2.5/")

    def _item(self, depth: int) -> Expression:
        token = self.tokens[-1]
        item: Expression
        if self._takes("(") or self._takes("["):
            item = self._alternatives(depth + 1)
            item = optional(item) if token.text == "[" else item
            self._close("]" if token.text == "[" else ")")
        elif token.kind == "rule":
            name = self.tokens.pop().text[1:-1]
            item = _SPECIAL[name] if name in _SPECIAL else self.rule(name, token.where)
            if name not in _SPECIAL:
                self.used.setdefault(name, token.where)
        else:
            text = _unescaped(self.tokens.pop()) if token.kind == "quoted" else self._expect("word", "a word").text
            item = Text(f" {text} ", token.where)
        while self.tokens[-1].kind == "tag" or self.tokens[-1].text in ("*", "+"):
            mark = self.tokens.pop()
            if mark.kind == "tag":
                item = _slot(_unescaped(mark), item)
            else:
                item = Repeated(item) if mark.text == "+" else optional(Repeated(item))
        return item

    def _takes(self, text: str) -> bool:
        return self.tokens[-1].text == text and bool(self.tokens.pop())

    def _expect(self, kind: str, wanted: str) -> _Token:
        return self.tokens.pop() if self.tokens[-1].kind == kind else self._fail(wanted)

    def _close(self, sign: str) -> None:
        if not self._takes(sign):
            self._fail(f"'{sign}'")

    def _fail(self, wanted: str) -> NoReturn:
        token = self.tokens[-1]
        raise InputError(
            f"{token.where}: expected {wanted}, not {repr(token.text) if token.text else 'the end of the file'}"
        )


def _unescaped(token: _Token) -> str:
    return re.sub(r"\\(.)", r"\1", token.text[1:-1], flags=re.DOTALL)


def _slot(tag: str, item: Expression) -> Expression:
    name, *given = (part.strip() for part in re.split("[=:]", tag.strip().rstrip(";"), maxsplit=1))
    value = given[0].strip("'") if given else None
    with suppress(ValueError, TypeError, RecursionError):
        value = json.loads(value, parse_constant=str)  # type: ignore[arg-type]
    return Slot(name, item, value) if name else item
