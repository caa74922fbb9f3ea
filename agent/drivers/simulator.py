"""Simulated instruments: a vessel's state as the sentences that real ones would send."""

from collections.abc import Mapping
from datetime import UTC, datetime

from agent.drivers.framing import with_checksum


def _angle(degrees: float, width: int, sides: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 4), 60)
    return f"{int(whole):0{width}}{minutes:07.4f},{sides[degrees < 0]}"


def rmc(time_s: float, lat: float, lon: float, sog_kn: float, cog_deg: float, talker: str = "GP") -> bytes:
    when = datetime.fromtimestamp(time_s, UTC)
    place = f"{_angle(lat, 2, 'NS')},{_angle(lon, 3, 'EW')}"
    clock = f"{when:%H%M%S}.{when.microsecond // 10000:02}"
    return with_checksum(f"{talker}RMC,{clock},A,{place},{sog_kn:.2f},{cog_deg % 360:.1f},{when:%d%m%y},,,A")


def hdt(heading_deg: float) -> bytes:
    return with_checksum(f"HEHDT,{heading_deg % 360:.1f},T")


def mwd(from_deg: float, speed_kn: float) -> bytes:
    return with_checksum(f"WIMWD,{from_deg % 360:.0f},T,,M,{speed_kn:.1f},N,,M")


def fuel_rates(rates_l_h: Mapping[str, float]) -> bytes:
    return with_checksum("YXXDR," + ",".join(f"R,{rate / 3600:.7f},l,{name}" for name, rate in rates_l_h.items()))


def ais(fields: dict[str, str | int | float], *, is_own: bool = False) -> bytes:
    """`fields` are pyais's, with the message's `type`."""
    from pyais.encode import encode_dict

    lines = encode_dict(dict(fields), talker_id="AI", sentence_type="VDO" if is_own else "VDM")
    return "".join(f"{line}\r\n" for line in lines).encode()
