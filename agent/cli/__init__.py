"""The command line. Each command imports what it needs when it runs, which keeps the daemon small."""

import io
import os
import sqlite3
import sys
from typing import Any

import click

from agent import __version__
from agent.errors import ShipfuelError

# numpy's BLAS would start a thread for each core, for matrices of ten rows.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class _Shipfuel(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (ShipfuelError, sqlite3.Error, OSError) as error:
            prefix = "the database fails: " if isinstance(error, sqlite3.Error) else ""
            click.echo(f"error: {prefix}{error}", err=True)
            ctx.exit(getattr(error, "exit_status", 1))


@click.group(cls=_Shipfuel, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="shipfuel")
def shipfuel() -> None:
    """Fuel, emissions and EEOI from a vessel's own instruments."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # What goes to a file or a program is UTF-8, whatever the locale.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    all_commands()(prog_name="shipfuel")


def all_commands() -> click.Group:
    from agent.cli import audit, export, figures, init, record, running, setup, shore, steering, study

    for module in (init, setup, running, record, figures, steering, audit, export, shore, study):
        for command in module.COMMANDS:
            shipfuel.add_command(command)
    return shipfuel
