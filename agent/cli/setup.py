"""Commands that set a vessel up."""

import click

from agent.cli.options import Aboard, aboard, ask_secret_hash, format_option, print_rows, tell
from agent.reports.rows import tidy


@click.command()
@format_option
@aboard
def check(vessel: Aboard, form: str) -> None:
    """Check the config, and show each value that is assumed because it lacks it."""
    ship = vessel.ship
    rows = [tidy({"key": key, "assumed": value, "basis": basis}) for key, value, basis in ship.assumptions]
    if vessel.ledger_path.exists():
        vessel.ledger().close()
    print_rows(rows, form, more={"warnings": ship.warnings, "ledger": str(vessel.ledger_path)})
    tell(ship.warnings, "warning")
    tell([f"the config is valid; the ledger is {vessel.ledger_path}"])


@click.command()
def pin() -> None:
    """Ask for a PIN, and print the line for the config's [web] section."""
    click.echo(f'pin_hash = "{ask_secret_hash("PIN", 4)}"')


COMMANDS = (check, pin)
