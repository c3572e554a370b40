"""Reading configs from YAML: `extends`, `--set`, and errors that name the key."""

import logging
from collections.abc import Iterable, Sequence
from os.path import isfile, realpath
from pathlib import Path
from typing import Any

import msgspec
import msgspec.inspect as schema

from recognizer import limits
from recognizer.emissions import EMISSIONS
from recognizer.errors import ConfigError, InputError, suggest
from recognizer.files import PathLike
from recognizer.models.config import Config, HmmOptions
from recognizer.models.migrations import migrate_config
from recognizer.models.yaml_text import parse_yaml
from recognizer.resources import CONFIGS
from recognizer.text import read_text
from recognizer.units import UNITS
from recognizer.yaml_text import dump_yaml

log = logging.getLogger(__name__)

_OF_THE_FORMULA = ("ratio_scale", "frames_a_phone", "warming", "near_miss_lead")
_DEFAULT_KINDS = {"units": "phones", "emissions": "gaussian"}
_REGISTRIES: dict[str, dict[str, Any]] = {"units": UNITS, "emissions": EMISSIONS}


def shipped_names() -> list[str]:
    return sorted(path.stem for path in CONFIGS.glob("*.yaml"))


def load_config(name: PathLike, settings: Iterable[str] = ()) -> Config:
    """Return a shipped config by name, or a YAML file's, after each `key.path=value` of `settings`."""
    return _changed(_load(str(name), Path(), ()), settings, str(name))


def changed_for_decoding(config: Config, settings: Sequence[str], has_fitted_confidence: bool) -> Config:
    """Return a model's config after `settings`, which may change only its search, its confidence and its CTC model."""
    in_full = [_with_whole_path(setting, config) for setting in settings]
    changed = _changed(msgspec.json.decode(msgspec.json.encode(config)), in_full, "--set")
    for key in (setting.partition("=")[0].strip().lower() for setting in settings):
        if key.partition(".")[0] not in ("search", "confidence", "ctc"):
            raise ConfigError(f"--set {key}: only keys of `search`, `confidence` and `ctc` can change after training")
        if key.removeprefix("confidence.") in _OF_THE_FORMULA and has_fitted_confidence and changed.confidence.fitted:
            log.warning("--set %s: this model's confidence is fitted; add --set confidence.fitted=false to use it", key)
    return changed


def _with_whole_path(setting: str, config: Config) -> str:
    """`ctc.KEY` is short for a key of the CTC rescorer, whose place in the list depends on the model."""
    group, _, rest = setting.strip().partition(".")
    if group.lower() != "ctc":
        return setting
    if not config.ctc_rescorer:
        raise ConfigError(f"--set {setting}: there is no CTC model; name one with --rescore")
    rescorer = f"rescorers.{len(config.rescorers) - 1}"
    return f"{rescorer}.{rest}" if rest.lower().startswith("weight") else f"{rescorer}.ctc.{rest}"


def _changed(tree: dict[str, Any], settings: Iterable[str], name: str) -> Config:
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals:
            raise ConfigError(f"--set {setting}: expected key.path=value")
        path = key.strip().lower().split(".")
        tree = _set(tree, path, parse_yaml(text, f"--set {key}", path[-1]), f"--set {key}")
        migrate_config(tree, "--set")
    _check_keys(tree, schema.type_info(Config), "", name)
    try:
        return msgspec.convert(tree, Config, strict=False)
    except msgspec.ValidationError as error:
        cause, _, key = str(error).partition(" - at `$.")
        where = f"{name}: {key.rstrip('`')}" if key else name
        raise ConfigError(f"{where}: {cause}") from None


def dump_config(config: Config) -> str:
    """Return YAML with every key, which loads again."""
    return dump_yaml(msgspec.json.decode(msgspec.json.encode(config)))


def _load(name: str, folder: Path, inside: tuple[Path, ...]) -> dict[str, Any]:
    """`inside` has the files that led to this one, the outermost first."""
    path = CONFIGS / f"{name.lower()}.yaml" if name.lower() in shipped_names() else folder / name.replace("\\", "/")
    where = f"{inside[-1]}: " if inside else ""
    if not isfile(path) and (not path.suffix or "\0" in name):
        raise ConfigError(f"{where}no config named '{name}'; {suggest(name, shipped_names())}")
    resolved = Path(realpath(path))
    if resolved in inside or len(inside) > limits.YAML_DEPTH:
        raise ConfigError(f"{where}'{name}' extends itself, or more than {limits.YAML_DEPTH} configs in a row")
    try:
        tree = parse_yaml(read_text(path, most_bytes=limits.YAML_BYTES), str(path))
    except InputError as error:
        raise ConfigError(str(error)) from None
    if not isinstance(tree, dict):
        raise ConfigError(f"{path}: expected lines of `key: value`")
    migrate_config(tree, str(path))
    return _resolve(tree, path.parent, (*inside, resolved))


def _resolve(tree: dict[str, Any], folder: Path, inside: tuple[Path, ...]) -> dict[str, Any]:
    """Replace each config's name in `tree` by its contents."""

    def hmm(value: Any) -> Any:
        value = {"extends": value} if isinstance(value, str) else value
        if not isinstance(value, dict):
            return value
        own = {key: each for key, each in value.items() if key != "extends"}
        base = _load(str(value["extends"]), folder, inside) if "extends" in value else {}
        return _merge({key: base[key] for key in HmmOptions.__struct_fields__ if key in base}, own)

    own = {key: value for key, value in tree.items() if key != "extends"}
    base = _load(str(tree["extends"]), folder, inside) if "extends" in tree else {}
    base.pop("description", None)  # which would no longer be true
    # A bootstrap that names a config replaces the inherited one. One that only gives keys is laid over it.
    given = own.get("bootstrap")
    names_a_config = isinstance(given, str) or (isinstance(given, dict) and "extends" in given)
    if names_a_config or (isinstance(given, dict) and not base.get("bootstrap")):
        own["bootstrap"] = hmm(given)
        base["bootstrap"] = None
    if isinstance(own.get("rescorers"), list):
        own["rescorers"] = [
            each | {"hmm": hmm(each["hmm"])} if isinstance(each, dict) and "hmm" in each else each
            for each in own["rescorers"]
        ]
    return _merge(base, own)


def _merge(base: Any, change: Any, key: str = "") -> Any:
    """Lay `change` over `base`. A new `kind` keeps only those of the old kind's keys that it has too."""
    if not isinstance(change, dict):
        return change
    if not isinstance(base, dict):
        base = {"kind": _DEFAULT_KINDS[key]} if key in _DEFAULT_KINDS else {}
    registry = _REGISTRIES.get(key, {})
    if component := registry.get(str(change.get("kind"))):
        base = {name: value for name, value in base.items() if name in component.Options.__struct_fields__}
    return base | {name: _merge(base.get(name), value, name) for name, value in change.items()}


def _set(tree: Any, path: list[str], value: Any, source: str) -> Any:
    """Return `tree` with `value` at `path`, whose parts are keys or places in lists."""
    key, *rest = path
    if isinstance(tree, list):
        if not key.isdecimal() or int(key) >= len(tree):
            raise ConfigError(f"{source}: '{key}' is not a place in a list of {len(tree)}")
        new = _set(tree[int(key)], rest, value, source) if rest else value
        return [new if index == int(key) else each for index, each in enumerate(tree)]
    tree = tree if isinstance(tree, dict) else {}
    if rest and isinstance(tree.get(key), list):
        return tree | {key: _set(tree[key], rest, value, source)}
    if len(rest) > 1:
        return _merge(tree, {key: {}}) | {key: _set(tree.get(key), rest, value, source)}
    if rest and not (key == "bootstrap" and rest == ["extends"]):
        return _merge(tree, {key: {rest[0]: value}})
    if key in _DEFAULT_KINDS:
        return _merge(tree, {key: value})
    # What is left may name a config, which has to be read.
    change = {rest[0]: value} if rest else value
    resolved = _resolve({key: change}, Path(), ())
    return tree | resolved if key == "bootstrap" else _merge(tree, resolved)


def _check_keys(value: Any, kind: schema.Type, path: str, source: str) -> None:
    """Name the first unknown key or choice, with the nearest right one. msgspec checks the rest."""
    kinds = kind.types if isinstance(kind, schema.UnionType) else (kind,)
    structs = {each.tag: each for each in kinds if isinstance(each, schema.StructType)}
    choices = [str(choice) for each in kinds if isinstance(each, schema.LiteralType) for choice in each.values]
    if isinstance(value, list) and isinstance(kind, schema.VarTupleType):
        for index, item in enumerate(value):
            _check_keys(item, kind.item_type, f"{path}{index}.", source)
    elif isinstance(value, str) and choices and value not in choices:
        raise ConfigError(f"{source}: {path[:-1]}: unknown choice '{value}'; {suggest(value, choices)}")
    elif isinstance(value, dict) and structs:
        tag = None if None in structs else str(value.get("kind"))  # a struct with no tag is not chosen by `kind`
        if tag not in structs:
            raise ConfigError(f"{source}: {path}kind: unknown kind '{tag}'; {suggest(str(tag), map(str, structs))}")
        fields = {field.name: field.type for field in structs[tag].fields}
        for key, item in value.items():
            if key in fields:
                _check_keys(item, fields[key], f"{path}{key}.", source)
            elif key != "kind" or tag is None:
                known = [*fields, "extends" if tag is None else "kind"]
                raise ConfigError(f"{source}: unknown key '{path}{key}'; {suggest(str(key), known)}")
