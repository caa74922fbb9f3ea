"""One port's lines to sentences. A bad line is counted by its cause, and stops nothing."""

import re
from collections import Counter
from collections.abc import Iterable

from agent.drivers import gateways, nmea
from agent.drivers.ais import AisDecoder
from agent.drivers.framing import LONGEST_LINE, checked_body
from agent.drivers.readings import Decoded, RejectedError, Sentence
from agent.drivers.stamps import stamp_s

_START = re.compile(rb"[$!]")
_BEFORE_EACH_START = re.compile(rb"(?=[$!])")
_MOST_TYPES = 100


class LineDecoder:
    def __init__(
        self,
        port: str,
        *,
        own_mmsi: int | None = None,
        require_checksum: bool = True,
        mxpgn_order: gateways.ByteOrder = "auto",
        with_targets: bool = False,
    ) -> None:
        self.port, self._require_checksum = port, require_checksum
        # Well-formed sentences by address, such as GPRMC, whether or not they are of use.
        self.accepted: Counter[str] = Counter()
        self.rejected: Counter[str] = Counter()
        self.ais = AisDecoder(own_mmsi, self.rejected, with_targets=with_targets)
        self._mxpgn = gateways.MxpgnDecoder(mxpgn_order)

    def decode(self, lines: Iterable[bytes]) -> list[Sentence]:
        """The sentences that said anything."""
        sentences: list[Sentence] = []
        for line in lines:
            if len(line) > LONGEST_LINE:
                self.rejected["too_long"] += 1
            elif line.count(b"$") + line.count(b"!") > 1:
                # A lost line ending joins two sentences, of which the second is often whole.
                prefix, first, *others = _BEFORE_EACH_START.split(line)
                for part in (first, *others):
                    self._decode_line(prefix + part, sentences, is_cut=part is first and b"*" not in part)
            else:
                self._decode_line(line, sentences, is_cut=False)
        return sentences

    def _decode_line(self, line: bytes, sentences: list[Sentence], is_cut: bool) -> None:
        try:
            if not (start := _START.search(line)):
                raise RejectedError("not_nmea" if line.isascii() else "noise")
            if is_cut:
                raise RejectedError("truncated")
            at = start.start()
            body, tail = checked_body(line[at:].rstrip(), self._require_checksum)
            address = body.partition(",")[0]
            if not (3 < len(address) < 12 and address.isalnum()):
                raise RejectedError("not_nmea")
            tick, readings = self._decode_body(address, body)
        except RejectedError as error:
            self.rejected[error.args[0]] += 1
            return
        except (ValueError, LookupError, TypeError, OverflowError):
            self.rejected["bad_field"] += 1
            return
        self.accepted[address if address in self.accepted or len(self.accepted) < _MOST_TYPES else "other"] += 1
        if tick or readings:
            stamp = stamp_s(line[:at]) if at else None
            stamp = stamp_s(tail) if stamp is None and tail else stamp
            sentences.append(Sentence(self.port, f"{self.port}:{address[:2]}", tick, readings, stamp))

    def _decode_body(self, address: str, body: str) -> Decoded:
        kind = address[2:]
        if kind in nmea.SENTENCE_TYPES and address[0] != "P":
            return nmea.decode(kind, body)
        if kind in ("VDM", "VDO"):
            return self.ais.decode(body)
        if address == "MXPGN":
            return None, self._mxpgn.decode(body.split(","))
        if address == "PCDIN":
            return None, gateways.decode_pcdin(body.split(","))
        if address == "PMAREPD":
            return None, gateways.decode_pmarepd(body.split(","))
        return None, []
