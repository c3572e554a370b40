import click

from recognizer.cli import options


@click.command("info")
@click.argument("path", metavar="[MODEL]", required=False)
@options.model
@click.option("--config", "only_config", is_flag=True, help="Print only its config, which `train -c` can read.")
def command(path: str | None, model: str | None, only_config: bool) -> None:
    """Describe a model, as YAML."""
    import yaml

    from recognizer.models.config_files import dump_config, load_config
    from recognizer.models.model import VERSION, Model
    from recognizer.resources import MODEL_CARD

    loaded = Model.load(path or model, encoder=False)
    if only_config:
        click.echo(dump_config(loaded.config), nl=False)
        return
    facts = {
        "description": loaded.config.description,
        "format": VERSION,
        "features": list(loaded.config.features.streams),
        "units": loaded.config.units.kind,
        "emissions": loaded.config.emissions.kind,
        "rescorers": [each.hmm.emissions.kind if each.hmm else "targets" for each in loaded.config.rescorers],
        "durations": loaded.durations is not None,
        "confidence": "fitted" if loaded.confidence else "formula",
        "states": len(loaded.main.units.states),
        "parameters": sum(values.size for values in loaded.main.emissions.arrays.values()),
        "bandwidth_hz": loaded.main.frontend.bandwidth,
        "phones": " ".join(loaded.lexicon.phones),
        "added_words": len(loaded.lexicon.added),
        "training": loaded.summary,
    }
    if loaded.config.is_pretrained:
        facts["encoder"] = loaded.config.emissions.encoder
    shipped = [load_config(name).description for name in ("speaker-independent", "large")]
    if loaded.config.description in shipped and loaded.confidence:
        facts["model_card"] = str(MODEL_CARD)  # a shipped model, or one that was adapted from it
    click.echo(yaml.safe_dump(facts, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200), nl=False)
