"""The rule that an audit sets beside the fuel, and how exact a sounding is."""

from typing import Annotated

from pydantic import Field

from agent.config.base import ConfigPath, Section
from agent.config.vessel import Percent, Positive


class Rule(Section):
    name: Annotated[str, Field(min_length=1, max_length=100)]
    main_kg_hp_h: Annotated[float, Field(gt=0, le=1)]
    auxiliary_percent: Percent = 0
    monthly_cap_l: Positive | None = None
    density_kg_l: Annotated[float, Field(ge=0.4, le=1.075)] = 0.85


class AuditSettings(Section):
    rule_file: ConfigPath | None = None
    sounding_error_percent: Annotated[float, Field(ge=0, le=30)] = 2.0
