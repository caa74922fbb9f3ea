"""A vessel or an office in a folder, driven through the command line as a user would."""

import hashlib
import json
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from agent.cli import all_commands
from agent.demo.voyage import FOLDER as DOROLONDA

ROOT = Path(__file__).parent.parent.parent
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the recordings in ../shared are not here")

COASTER = """
[vessel]
id = "coaster"
type = "general_cargo"
length_overall_m = 80
beam_m = 13
draught_m = 5
top_speed_kn = 13
"""
MAIN = '[[consumers]]\nname = "main"\npower_kw = 1800\n'
METERED = MAIN + 'meter = { type = "xdr", name = "Fuel#0" }\n'


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what="the condition", timeout_s=60):
    deadline_s = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def secret_hash(secret):
    return f"pbkdf2_sha256:1000:{'00' * 16}:{hashlib.pbkdf2_hmac('sha256', secret.encode(), bytes(16), 1000).hex()}"


def shipfuel(*arguments):
    return CliRunner().invoke(all_commands(), [str(each) for each in arguments], catch_exceptions=False)


class Installation:
    prefix = ()
    database = ""

    def __init__(self, folder, config):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.config, self.process, self.port = folder, folder / "config.toml", None, free_port()
        self.configure(config)

    def configure(self, config):
        self.config.write_text(config if "[web]" in config else f'{config}\n[web]\nlisten = "127.0.0.1:{self.port}"\n')

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def attempt(self, *arguments):
        return shipfuel(*self.prefix, *arguments, "-c", self.config)

    def run(self, *arguments):
        result = self.attempt(*arguments)
        assert result.exit_code == 0, result.output
        return result

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--format", "json").stdout)

    def rows(self, *arguments):
        return self.json(*arguments)["rows"]

    def total(self, *arguments):
        return self.rows("report", *arguments)[0]

    def sql(self, statement, *parameters):
        with closing(sqlite3.connect(self.db, timeout=30)) as connection, connection:
            return connection.execute(statement, parameters).fetchall()

    def start(self, *, wait=True, **options):
        command = [sys.executable, "-m", "agent", *self.prefix, "run", "-c", self.config]
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(command, stderr=log, **options)
        if wait:
            wait_for(lambda: self.process.poll() is not None or self.is_healthy(), "the service to start")
            assert self.process.poll() is None, self.log
        return self

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def request(self, route, data=None, headers=None):
        """The status, the body and the headers."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(urllib.request.Request(self.url + route, data, headers or {}), timeout=60) as answer:
                return answer.status, answer.read(), answer.headers
        except urllib.error.HTTPError as error:
            return error.code, error.read(), error.headers

    def is_healthy(self):
        try:
            return self.request("healthz")[0] == 200
        except OSError:
            return False

    def get(self, route):
        status, body, _ = self.request(route)
        assert status == 200, body
        return json.loads(body)

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(60) == 0, self.log

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


class Vessel(Installation):
    def __init__(self, folder, config=COASTER + MAIN):
        super().__init__(folder, config)

    def configure(self, config):
        super().configure(config + '\n[ledger]\npath = "ledger.db"\n' * ("[ledger]" not in config))

    @property
    def db(self):
        return self.folder / "ledger.db"

    def replay(self, content, *options, name="recording.log"):
        return self.json("replay", self.write(name, content), *options)

    def enter(self, kind, table, *options):
        return self.rows("import", kind, self.write(f"{kind}.csv", table), *options)[0]

    def status(self):
        return self.get("api/status")

    def events(self):
        return [row["code"] for row in self.rows("events", "--last", 1000)]

    def column(self, name):
        return [value for (value,) in self.sql(f"SELECT {name} FROM minutes ORDER BY start_s, part")]


class Office(Installation):
    prefix = ("shore",)

    @property
    def db(self):
        return self.folder / "fleet.db"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


def dorolonda(make, *kinds, more=""):
    ship = make((DOROLONDA / "vessel.toml").read_text() + more)
    ship.run("replay", DOROLONDA / "track.csv")
    for kind in kinds:
        ship.run("import", kind, DOROLONDA / f"{kind}.csv")
    return ship


def example_study(name, *changes):
    """An example's text, with each of some pairs' first replaced by its second."""
    text = (ROOT / f"config/studies/{name}.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text
