"""The package as users get it, outside the checkout."""

import json
import re
import shutil
import signal
import subprocess
import sys
import urllib.request

import pytest

from tests.support.nmea import passage
from tests.support.vessels import COASTER, ROOT, wait_for

pytestmark = pytest.mark.install


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as answer:
        return answer.read()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_replay_report_run_and_demo(tmp_path, source):
    copy = tmp_path / "source"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs"))
    shutil.copy(ROOT / ".gitignore", copy)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=copy)
        wanted = f"{next(tmp_path.glob('*.whl'))}[demo]"
    else:
        for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m test"):
            run("git", *step.split(), cwd=copy)
        wanted = f"shipfuel[demo] @ git+file://localhost{copy}"
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run(tmp_path / "venv/bin/pip", "install", "--no-compile", wanted, cwd=tmp_path)
    shutil.rmtree(copy)

    shipfuel = tmp_path / "venv/bin/shipfuel"
    (tmp_path / "shipfuel.toml").write_text(COASTER + '[web]\nlisten = "127.0.0.1:0"')
    (tmp_path / "a.log").write_text(passage(360))
    run(shipfuel, "replay", "a.log", cwd=tmp_path)
    assert json.loads(run(shipfuel, "report", "--format", "json", cwd=tmp_path))["rows"][0][
        "distance_nm"
    ] == pytest.approx(1, rel=1e-3)

    for arguments in (["run"], ["demo", "--port=0", "--office-port=0", "--broker-port=0"]):
        process = subprocess.Popen(
            [shipfuel, *arguments], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        with process:
            try:
                url = next(found[0] for each in process.stdout if (found := re.search(r"http://\S+", each)))
                for asset in re.findall(r'(?:src|href)="(static/[^"]+)"', fetch(url).decode()):
                    assert fetch(url + asset)
                if "demo" in arguments:
                    status = wait_for(lambda url=url: (s := json.loads(fetch(url + "api/status")))["sog_kn"] and s)
                    assert (status["simulated"], status["fuel_l_h"] > 0, status["uplink"]["connected"]) == (
                        True,
                        True,
                        True,
                    )
            finally:
                process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
