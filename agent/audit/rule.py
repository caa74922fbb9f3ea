"""The norm, which is data."""

from collections.abc import Sequence
from pathlib import Path

from agent.config.audit import AuditSettings, Rule
from agent.config.load import load_config

PRESET = Path(__file__).parent / "rules" / "permen_kp_13_2015.toml"
# Metric horsepower, as on Indonesian licences.
KW_A_HP = 0.7355


def load_rule(settings: AuditSettings) -> Rule:
    return load_config(settings.rule_file or PRESET, Rule)


def norm_kg_hp_h(rule: Rule) -> float:
    return rule.main_kg_hp_h * (1 + rule.auxiliary_percent / 100)


def norm_l(rule: Rule, licensed_hp: float, hours_by_month: Sequence[float]) -> float:
    uncapped_l = (norm_kg_hp_h(rule) * licensed_hp * hours / rule.density_kg_l for hours in hours_by_month)
    return sum((min(litres, rule.monthly_cap_l or litres) for litres in uncapped_l), 0.0)
