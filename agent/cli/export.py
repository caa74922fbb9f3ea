"""Files for other systems."""

from pathlib import Path

import click

from agent.accounts.settle import settle
from agent.cli.options import FILE, Aboard, aboard


@click.group()
def export() -> None:
    """Write a file for the office, an authority or another program."""


@export.command()
@click.argument("file", type=FILE, required=False)
@click.option("-o", "--output", type=FILE, help="The same as FILE. A folder, such as a USB stick's, will do.")
@aboard
def ledger(vessel: Aboard, file: Path | None, output: Path | None) -> None:
    """Every record, for `shipfuel shore import`."""
    from agent.uplink.stick import write_stick

    with vessel.ledger() as opened:
        settle(vessel.ship, opened)
        target = output or file or Path()
        if target.is_dir():
            target /= f"{opened.chain.vessel}-{opened.chain.id}.jsonl.gz"
        vessel.refuse_own_file(target)
        with opened.reading():
            write_stick(opened.chain, vessel.config.uplink, target)
    click.echo(target)


COMMANDS = (export,)
