"""The office's routes."""

from typing import Any

import bottle


def office_app(office: Any) -> Any:
    app = bottle.Bottle()
    app.get(
        "/healthz", callback=lambda: bottle.HTTPResponse(office.health(), 200 if office.health()["connected"] else 503)
    )
    return app
