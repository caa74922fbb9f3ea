"""Serial ports, TCP and UDP, all opened only to read."""

import errno
import socket
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import serial

from agent.config.base import split_address
from agent.config.links import Input

PARITIES = {"none": "N", "even": "E", "odd": "O"}
_CONNECT_TIMEOUT_S = 3
_CHUNK_BYTES = 65536


class Transport(Protocol):
    def read(self) -> bytes:
        """Whatever has arrived, without waiting. It raises OSError once the far end has gone."""

    def close(self) -> None: ...


class _Serial:
    def __init__(self, port: Input) -> None:
        try:
            self._port = serial.Serial(
                port.port, port.baud, parity=PARITIES[port.parity], stopbits=port.stop_bits, timeout=0, exclusive=True
            )
        except OSError:
            raise
        except Exception as error:
            # pyserial lets termios.error and ValueError through when a driver refuses the settings.
            raise OSError(errno.EINVAL, f"the port refuses these settings: {error}") from None

    def read(self) -> bytes:
        return self._port.read(_CHUNK_BYTES)

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()


class _Tcp:
    def __init__(self, port: Input) -> None:
        self._socket = socket.create_connection(split_address(port.port), _CONNECT_TIMEOUT_S)
        if port.transport == "gpsd":
            # gpsd says nothing until it is asked for its NMEA. This goes to gpsd, and not to an instrument.
            with suppress(OSError):
                self._socket.sendall(b'?WATCH={"enable":true,"nmea":true};\n')
        self._socket.setblocking(False)

    def read(self) -> bytes:
        try:
            chunk = self._socket.recv(_CHUNK_BYTES)
        except BlockingIOError:
            return b""
        if not chunk:
            raise ConnectionResetError(errno.ECONNRESET, "the far end closed the connection")
        return chunk

    def close(self) -> None:
        self._socket.close()


class _Udp:
    def __init__(self, port: Input) -> None:
        host, number = split_address(port.port)
        self._socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            # A chart plotter on the same computer listens to the same broadcasts.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
            self._socket.bind((host, number))
            self._socket.setblocking(False)
        except OSError:
            self._socket.close()
            raise

    def read(self) -> bytes:
        received = bytearray()
        with suppress(BlockingIOError):
            while len(received) < _CHUNK_BYTES:
                datagram = self._socket.recv(_CHUNK_BYTES)
                # Some senders leave out the line ending, as each datagram is one whole sentence.
                received += datagram + (b"\n" if datagram[-3:-2] == b"*" else b"")
        return bytes(received)

    def close(self) -> None:
        self._socket.close()


def open_transport(port: Input) -> Transport:
    return _Serial(port) if port.transport == "serial" else _Udp(port) if port.transport == "udp" else _Tcp(port)


def diagnose(port: Input, error: OSError) -> tuple[str, str]:
    """The state of a port that failed, and what to do about it."""
    words = str(error).lower()
    if port.transport != "serial":
        return ("absent", f"{port.port}: {error.strerror or error}; check the address, and that the sender runs")
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "access is denied" in words:
        holder = _holder(port.port)
        advice = (
            "stop it, or read its NMEA stream by TCP; gpsd and ModemManager claim adapters unless udev is told not to"
        )
        return "busy", f"{holder or 'another program'} holds {port.port}; {advice}"
    if error.errno == errno.EACCES:
        return ("denied", f"no permission to open {port.port}; add this user to the group dialout, and log in again")
    if error.errno == errno.ENOENT or "filenotfound" in words:
        return "absent", f"{port.port} is not there; check the plug, and the path"
    return "absent", f"{port.port}: {error}; check the plug and the cable"


def _holder(device: str) -> str | None:
    """Which other process has a device open, as far as Linux lets this user see."""
    with suppress(OSError):
        target, own = Path(device).resolve(), Path("/proc/self").resolve()
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if process != own and any(link.readlink() == target for link in (process / "fd").iterdir()):
                    return f"{(process / 'comm').read_text().strip()} (process {process.name})"
    return None
