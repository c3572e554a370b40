"""Write the tables of `docs/configs.md`: a row for each key, from the comment where the key is declared.

python -m scripts.config_keys
"""

import ast
import inspect
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
import msgspec.inspect as schema

from recognizer.emissions import EMISSIONS
from recognizer.emissions.training_options import Augmentation, Degradation, SequenceOptions
from recognizer.frontend.features import FeatureOptions
from recognizer.models import config
from recognizer.targets.options import TargetOptions
from recognizer.units import UNITS

PAGE = Path(__file__).resolve().parent.parent / "docs/configs.md"
MARK = "<!-- `python -m scripts.config_keys` writes the rest. -->\n"

SECTIONS: dict[str, Any] = {
    "Top level": config.Config,
    "features": FeatureOptions,
    **{f"units: {kind}": units.Options for kind, units in UNITS.items()},
    **{f"emissions: {kind}": emissions.Options for kind, emissions in EMISSIONS.items()},
    "emissions.sequence": SequenceOptions,
    "emissions.augmentation": Augmentation,
    "emissions.augmentation.waveform": Degradation,
    "rescorers": config.RescorerOptions,
    "rescorers.targets": TargetOptions,
    "rescorers.ctc": config.CtcOptions,
    "durations": config.DurationOptions,
    "search": config.SearchOptions,
    "search.segments": config.SegmentOptions,
    "confidence": config.ConfidenceOptions,
    "adaptation": config.AdaptationOptions,
}


def comments(options: type) -> dict[str, str]:
    """Return each key's comment: the one at the end of its line, or else the lines above that are no heading."""
    lines, found = inspect.getsource(options).splitlines(), {}
    for node in ast.walk(ast.parse("\n".join(lines))):
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            above = (line.strip() for line in reversed(lines[: node.lineno - 1]))
            block = list(itertools.takewhile(lambda line: line.startswith("#") and not line.endswith(":"), above))
            beside = lines[node.lineno - 1][node.end_col_offset :]
            if not (text := " ".join(each.strip("# ") for each in ([beside] if beside else reversed(block)))):
                raise ValueError(f"{options.__name__}.{node.target.id} has no comment")
            found[node.target.id] = (text[0].upper() + text[1:]).rstrip(".")
    return found


def section(title: str, options: Any) -> Iterator[str]:
    yield from ("", f"## {title}", "")
    parent, own = options.__mro__[1], comments(options)
    if about := options.__doc__:
        yield from (" ".join(about.split()), "")
    if shared := [name for name, each in SECTIONS.items() if each is parent]:
        yield from (f"It also has the keys of [{shared[0]}](#{re.sub('[:.]', '', shared[0]).replace(' ', '-')}).", "")
    else:
        own = comments(parent) | own
    yield from ("| Key | Default | Meaning |", "|---|---|---|")
    fields = {field.name: field for field in schema.type_info(options).fields}  # type: ignore[attr-defined]
    for name, comment in own.items():
        choices = [f"`{each}`" for each in getattr(fields[name].type, "values", ())]
        meaning = (
            f"{comment}. One of {', '.join(choices)}"
            if len(choices) > 1 and not all(each in comment for each in choices)
            else comment
        )
        yield f"| `{name}` | {_written(fields[name].default)} | {meaning} |"


def _written(default: Any) -> str:
    if isinstance(default, msgspec.Struct):
        return f"`kind: {default.kind}`" if hasattr(default, "kind") else ""
    text = re.sub(r"\d\.\d{5,}", lambda number: f"{float(number[0]):.3f}", json.dumps(default).replace('"', ""))
    return f"`{text}`" if text and default is not None else "none"


def page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return introduction + MARK + "".join(f"{line}\n" for each in SECTIONS.items() for line in section(*each))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
