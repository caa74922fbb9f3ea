import pytest
from hypothesis import HealthCheck, settings

from tests.support.servers import Mosquitto, Postgresql, missing_program
from tests.support.vessels import Vessel

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def vessel(tmp_path):
    """Makes vessels, each in its own folder, and ends whatever they started."""
    made = []

    def make(*args, **kwargs):
        made.append(Vessel(tmp_path / f"vessel{len(made)}", *args, **kwargs))
        return made[-1]

    yield make
    for each in made:
        each.kill()


@pytest.fixture
def mosquitto():
    if reason := missing_program("mosquitto", "mosquitto_sub"):
        pytest.skip(reason)
    with Mosquitto() as broker:
        yield broker


@pytest.fixture
def postgresql():
    if not Postgresql.programs():
        pytest.skip("PostgreSQL is not installed (Debian: postgresql)")
    with Postgresql() as server:
        yield server
