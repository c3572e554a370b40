import re

import msgspec
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from recognizer import ConfigError
from recognizer.models.config import Config
from recognizer.models.config_files import dump_config, load_config, shipped_names
from scripts import config_keys


def load(folder, text, *settings):
    (folder / "c.yaml").write_text(text)
    return load_config(folder / "c.yaml", settings)


@pytest.mark.parametrize("name", shipped_names())
def test_a_printed_config_loads_again(tmp_path, name):
    assert load(tmp_path, dump_config(load_config(name))) == load_config(name)


def test_extends_and_set_change_only_what_they_name(tmp_path):
    (tmp_path / "base.yaml").write_text("extends: targets\nseed: 3\n")
    config = load(
        tmp_path,
        "Extends: base.yaml\ndescription: no\nbootstrap: mixture\nemissions: {Kind: Mixture}\n",
        "emissions.variance_floor=1e-2",
        "rescorers.0.targets.maps=3",
        "bootstrap.emissions.components=2",
    )
    assert (config.seed, config.description, config.emissions.covariance, config.emissions.variance_floor) == (
        3,
        "no",
        "full",
        0.01,
    )
    assert (config.rescorers[0].targets.maps, config.bootstrap.emissions.components) == (3, 2)
    assert config.bootstrap.features == load_config("mixture").features


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("emissions: {covarance: full}", "unknown key 'emissions.covarance'; did you mean 'covariance'"),
        ("emissions: {kind: mixtrue}", "unknown kind 'mixtrue'; did you mean 'mixture'"),
        ("emissions: {covariance: ful}", "emissions.covariance: unknown choice 'ful'; did you mean 'full'"),
        ("features: {streams: [cepstrum 1-7]}", "did you mean 'cepstra'"),
        ("iterations: 0", "iterations: Expected `int` >= 1"),
        ("extends: basline", "no config named 'basline'; did you mean 'baseline'"),
        ("extends: c.yaml", "extends itself"),
        ("emissions: {kind: interpolated}", "'interpolated' emissions do not work with 'phones' units"),
        ("units: {kind: loci}", "cannot start flat"),
        ("seed: 1\nseed: 2", "c.yaml:2: bad YAML: 'seed' is given twice"),
        ("a: &a [1]\nb: *a", "c.yaml:2: bad YAML: aliases"),
        ("a: " + "[" * 3000, "nested deeper than the limit"),
        ("a: !!python/name:os.getcwd", "bad YAML"),
        ("#" * 70_000, "larger than the limit"),
    ],
    ids=lambda value: value[:25],
)
def test_a_wrong_config_is_refused_by_name(tmp_path, text, cause):
    with pytest.raises(ConfigError, match=re.escape(cause)):
        load(tmp_path, text)


KEYS = st.sampled_from(["units", "emissions", "kind", "bootstrap", "rescorers", "hmm", "extends", "features", "0", ""])


@given(
    st.lists(KEYS, min_size=1, max_size=4),
    st.sampled_from(["1", "[]", "{}", "[{}]", "baseline", "null", "[", "{1: 2}"]),
)
def test_any_setting_is_taken_or_refused(keys, value):
    try:
        assert isinstance(load_config("targets", [f"{'.'.join(keys)}={value}"]), Config)
    except ConfigError as error:
        assert "targets" in str(error) or "--set" in str(error) or "no config named" in str(error)


def test_the_manual_has_the_comment_and_default_of_every_key():
    assert config_keys.PAGE.read_text(encoding="utf-8") == config_keys.page(), "run `python -m scripts.config_keys`"
    assert "| `candidates` | `70` | That the fast search hands on to be rescored |" in config_keys.page()


def test_the_manual_names_every_key_and_config():
    manual = (ROOT / "docs/configs.md").read_text() + (ROOT / "docs/models.md").read_text()
    keys = {key for each in msgspec.json.schema(Config)["$defs"].values() for key in each["properties"]}
    assert [name for name in sorted({*keys, *shipped_names()}) if f"`{name}`" not in manual] == []


def test_a_config_does_not_inherit_a_description(tmp_path):
    assert load_config("baseline").description
    assert load(tmp_path, "extends: baseline\niterations: 2\n").description == ""


def test_a_mapping_that_is_set_keeps_the_kind():
    one_by_one = load_config("accurate", ["emissions.blocks=2", "emissions.epochs=20"])
    assert load_config("accurate", ["emissions={blocks: 2, epochs: 20}", "units={}"]) == one_by_one
