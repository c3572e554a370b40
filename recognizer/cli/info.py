import click

from recognizer.cli import options


@click.command("info")
@click.argument("path", metavar="[MODEL]", required=False)
@options.model
@click.option("--config", "only_config", is_flag=True, help="Print only its config, which `train -c` can read.")
def command(path: str | None, model: str | None, only_config: bool) -> None:
    """Describe a model, as YAML."""
    from recognizer.models.config_files import dump_config
    from recognizer.models.description import describe
    from recognizer.models.model import Model
    from recognizer.yaml_text import dump_yaml

    loaded = Model.load(path or model, encoder=False)
    click.echo(dump_config(loaded.config) if only_config else dump_yaml(describe(loaded)), nl=False)
