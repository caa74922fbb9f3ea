"""Commands that set a vessel up."""

import click

from agent.cli.options import Aboard, aboard, format_option, print_rows, tell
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


COMMANDS = (check,)
