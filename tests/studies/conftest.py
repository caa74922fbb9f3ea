import json

import pytest

from tests.support.vessels import shipfuel


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Runs a study on a file's text, in a folder of its own, and gives its JSON; or, if it is refused, the message."""
    monkeypatch.chdir(tmp_path)

    def run(kind, text, *options, refused=False):
        (tmp_path / "case.toml").write_text(text, encoding="utf-8")
        result = shipfuel("study", kind, "case.toml", "--format", "json", *options)
        assert result.exit_code == (2 if refused else 0), result.output
        return result.stderr if refused else json.loads(result.stdout)

    return run
