import click


@click.command("configs")
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the shipped configs, or print one with every key."""
    from recognizer.models.config_files import dump_config, load_config, shipped_names

    if name:
        click.echo(dump_config(load_config(name)), nl=False)
        return
    width = max(map(len, shipped_names()))
    for shipped in shipped_names():
        click.echo(f"{shipped:{width}}  {load_config(shipped).description}")
