"""Bringing what users have stored up to date: model files of earlier formats, and configs with keys of the past.

The rest of the code knows only today's names and layout.
"""

import logging
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from recognizer.archive import Arrays

log = logging.getLogger(__name__)

VERSION = 2  # of the model files that are written

Tree = dict[str, Any]  # a config, or a part of one, as YAML and JSON hold it

# A header of format 1 lacks the keys that came after the file was written. These are the values that such a file means,
# for each key whose default is now another.
_FORMAT_1_SEARCH = {"unigram_ceiling": 1.0, "headword_boost": 1.0, "utterance_share": 0.0}
_FORMAT_1_NETWORK = {
    "delays": [1, 1, 1],
    "epochs": 40,
    "most_hours": 45.0,
    "rough": False,
    "transition_weight": 1.0,
    "dependent_weight": 0.6,
    "sequence": {"weight": 0.0, "scale": 0.2, "boost": 0.0},
}
_FORMAT_1_TARGETS = {"maps": 16, "iterations": 8, "most_spread": 0.3, "most_noise": 0.1, "beam": 60.0}

_PRIOR_WEIGHT, _SILENCE_BONUS = 6.0, 6.0  # as they were while `least_lead` existed


def migrated_model(header: Tree, arrays: Arrays) -> tuple[Tree, Arrays]:
    """Return a model file's contents in the present format. Both arguments may be changed."""
    if header["version"] == 1:
        _from_format_1(header["config"], arrays)
        header["version"] = 2
    return header, arrays


def migrate_config(config: Tree, source: str) -> None:
    """Give a config that a user has written or printed today's keys, in place."""
    for key in _replace_old_keys(config):
        log.warning("%s: %s no longer exists, and is passed over", source, key)


def _from_format_1(config: Tree, arrays: Arrays) -> None:
    config["search"] = _FORMAT_1_SEARCH | config.get("search", {})
    for hmm in _hmms(config):
        emissions = hmm["emissions"]
        if emissions["kind"] == "neural":
            hmm["emissions"] = _FORMAT_1_NETWORK | emissions
            if emissions.get("design", "time-delay") == "time-delay":  # which took no notice of this key
                hmm["emissions"]["eight_bit"] = False
    for index, rescorer in enumerate(config.get("rescorers", [])):
        if targets := rescorer.get("targets"):
            rescorer["targets"] = _FORMAT_1_TARGETS | targets
            if not targets.get("units"):  # it moves an HMM's boundaries, and is now known by this array
                arrays[f"rescorer{index}/shifts"] = np.array(targets["shifts"])
    for name in list(arrays):  # a time-delay network's `weights0` is now `weights.0`, like any other layer's
        arrays[re.sub(r"(emissions/(?:weights|bias))(\d+)$", r"\1.\2", name)] = arrays.pop(name)
    _replace_old_keys(config)


def _replace_old_keys(config: Tree) -> list[str]:
    """Return the keys that are gone and were in use. They only said how to train, so a trained model loses nothing."""
    confidence = _part(config, "confidence")
    _rename(confidence, "even_gap", "ratio_threshold")
    _rename(confidence, "gap_scale", "ratio_scale")
    _least_lead_to_silence_bonus(config)

    gone = []
    if _part(config, "adaptation", "augmentation").pop("telephone", None):
        gone.append("adaptation.augmentation.telephone")
    for hmm in _hmms(config):
        emissions = _part(hmm, "emissions")
        _rename(emissions, "rough", "bfloat16")
        if emissions.pop("summary", None):
            gone.append("emissions.summary")
        if _part(emissions, "augmentation").pop("telephone", None):
            gone.append("emissions.augmentation.telephone")
    for rescorer in _rescorers(config):
        targets = _part(rescorer, "targets")
        was_in_use = [targets.pop(key, None) for key in ("hidden", "shifts")]
        if not targets.get("units"):
            targets.pop("units", None)
            if any(was_in_use):
                gone.append("the target model without `units`")
    return gone


def _least_lead_to_silence_bonus(config: Tree) -> None:
    """Both make it cheaper to pass over a sound as silence. The first was on the scale of acoustic scores."""
    least_lead = _part(config, "confidence").pop("least_lead", 0)
    search = _part(config, "search")
    prior_weight = search.get("prior_weight", _PRIOR_WEIGHT)
    if least_lead and prior_weight and all(isinstance(value, int | float) for value in (least_lead, prior_weight)):
        segments = _part(search, "segments") | {"silence_bonus": _SILENCE_BONUS + least_lead / prior_weight}
        config["search"] = search | {"segments": segments}


def _hmms(config: Tree) -> Iterator[Tree]:
    for hmm in (config, config.get("bootstrap"), *(rescorer.get("hmm") for rescorer in _rescorers(config))):
        if isinstance(hmm, dict):
            yield hmm


def _rescorers(config: Tree) -> list[Tree]:
    rescorers = config.get("rescorers")
    return [rescorer for rescorer in rescorers if isinstance(rescorer, dict)] if isinstance(rescorers, list) else []


def _part(tree: Tree, *keys: str) -> Tree:
    """Return the mapping under some keys, or an empty one. Anything else there is reported when it is checked."""
    for key in keys:
        tree = tree[key] if isinstance(tree.get(key), dict) else {}
    return tree


def _rename(tree: Tree, old: str, new: str) -> None:
    if old in tree:
        tree[new] = tree.pop(old)
