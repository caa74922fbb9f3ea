"""The crew's routes. docs/pages.md lists those that programs may rely on."""

from typing import Any

import bottle

from agent.web.access import Access
from agent.web.changes import Changes
from agent.web.live import Live, RunningAgent
from agent.web.passage import PassageViews
from agent.web.site import Site
from agent.web.views import Views


def crew_app(agent: RunningAgent) -> Any:
    settings, live = agent.ship.config.web, Live(agent)
    site = Site("crew", Access(settings, {"": settings.pin_hash} if settings.pin_hash else {}), reading_is_open=True)
    views, passage, changes = Views(live), PassageViews(live), Changes(live)

    def healthz() -> Any:
        problem = agent.health()["problem"]
        return bottle.HTTPResponse(problem or "recording", 503 if problem else 200, {"Content-Type": "text/plain"})

    for path, handler in (
        ("/healthz", healthz),
        ("/api/status", live.status),
        ("/api/targets", live.targets),
        ("/api/standing", views.standing),
        ("/api/history", views.history),
        ("/api/days", views.days),
        ("/api/model", views.model),
        ("/api/voyages", views.voyages),
        ("/api/voyages/<start_s:int>", views.voyage),
        ("/api/voyages/<start_s:int>.csv", views.voyage_csv),
        ("/api/voyages/<start_s:int>/steering", passage.steering),
        ("/api/routes", passage.routes),
        ("/api/advice", passage.advice),
        ("/api/entries", views.entries),
        ("/api/audit", views.audit),
        ("/api/audit.<form>", views.audit_file),
        ("/api/events", views.events),
    ):
        site.route("GET", path, handler)
    for path, change in (
        ("/api/entries", changes.enter),
        ("/api/withdraw", changes.withdraw),
        ("/api/upload", changes.upload),
        ("/api/remove-route", changes.remove_route),
    ):
        site.route("POST", path, change)
    return site.app
