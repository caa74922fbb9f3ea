"""The crew's routes."""

from pathlib import Path
from typing import Any

import bottle

from agent.web.live import Live, RunningAgent


def crew_app(agent: RunningAgent) -> Any:
    app, live = bottle.Bottle(), Live(agent)

    def healthz() -> Any:
        problem = agent.health()["problem"]
        return bottle.HTTPResponse(problem or "recording", 503 if problem else 200, {"Content-Type": "text/plain"})

    app.get("/", callback=lambda: bottle.static_file("crew.html", Path(__file__).parent / "static"))
    app.get("/healthz", callback=healthz)
    app.get("/api/status", callback=live.status)
    return app
