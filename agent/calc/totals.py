"""Accounts as trees of figures that add up: by minute (arrays) or for a period (numbers)."""

from collections.abc import Iterable
from typing import Any

# Branches are dicts. A figure that is absent is zero.
Totals = dict[str, Any]


def total_of(columns: Totals, part: slice) -> Totals:
    totals: Totals = {}
    for key, column in columns.items():
        if value := total_of(column, part) if isinstance(column, dict) else float(column[part].sum()):
            totals[key] = value
    return totals


def add_into(totals: Totals, more: Totals) -> Totals:
    for key, value in more.items():
        totals[key] = add_into(totals.get(key, {}), value) if isinstance(value, dict) else totals.get(key, 0) + value
    return totals


def added(parts: Iterable[Totals]) -> Totals:
    totals: Totals = {}
    for part in parts:
        add_into(totals, part)
    return totals


def rounded(totals: Totals) -> Totals:
    """To seven figures, and to a milligram at most, so that a record is short and the same on any machine."""
    kept: Totals = {}
    for key, value in totals.items():
        if short := rounded(value) if isinstance(value, dict) else round(float(f"{value:.7g}"), 6):
            kept[key] = short
    return kept


def alike(first: Totals, second: Totals) -> bool:
    """Whether two accounts differ by no more than rounding."""
    for key in first.keys() | second.keys():
        if isinstance(first.get(key, second.get(key)), dict):
            if not alike(first.get(key, {}), second.get(key, {})):
                return False
        elif abs(first.get(key, 0) - second.get(key, 0)) > 2e-6 + 3e-6 * abs(second.get(key, 0)):
            return False
    return True
