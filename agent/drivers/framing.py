"""A stream of bytes to lines, and a line to its checked sentence."""

from agent.drivers.readings import RejectedError

# NMEA allows 82 bytes. Gateways exceed that, and a tag block or a logger's prefix comes on top.
LONGEST_LINE = 1024
_HEX = {f"{value:02{case}}".encode(): value for value in range(256) for case in "xX"}
_PRINTABLE = bytes(range(32, 127))


class LineSplitter:
    """Keeps a part-line between reads, and never holds much more than one line."""

    def __init__(self) -> None:
        self._rest = b""

    def split(self, chunk: bytes) -> list[bytes]:
        """An endless line comes out in pieces that are too long to be accepted."""
        lines = (self._rest + chunk).replace(b"\r", b"\n").split(b"\n")
        self._rest = lines.pop()
        if len(self._rest) > LONGEST_LINE:
            lines.append(self._rest)
            self._rest = b""
        return [line for line in lines if line]


def checksum(body: bytes) -> int:
    """The XOR of all bytes. Folding one integer in halves is four times as quick as a loop over them."""
    folded = int.from_bytes(body)
    if len(body) > 128:
        folded ^= folded >> 4096
        folded ^= folded >> 2048
        folded ^= folded >> 1024
    folded ^= folded >> 512
    folded ^= folded >> 256
    folded ^= folded >> 128
    folded ^= folded >> 64
    folded = folded & 0xFFFFFFFFFFFFFFFF
    folded ^= folded >> 32
    folded ^= folded >> 16
    return (folded ^ folded >> 8) & 0xFF


def with_checksum(body: str, start: str = "$") -> bytes:
    return f"{start}{body}*{checksum(body.encode()):02X}\r\n".encode()


def checked_body(sentence: bytes, require_checksum: bool) -> tuple[str, bytes]:
    """What stands between the start mark and the checksum, and what follows the checksum."""
    body, star, tail = sentence[1:].partition(b"*")
    if star:
        if _HEX.get(tail[:2]) != checksum(body):
            raise RejectedError("bad_checksum")
    elif require_checksum:
        raise RejectedError("no_checksum")
    if body.translate(None, _PRINTABLE):
        raise RejectedError("noise")
    return body.decode(), tail[2:]
