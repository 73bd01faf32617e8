"""What every page of one running console shares."""

from dataclasses import dataclass

from fastapi import Request

from research.console.downloads import Downloads
from research.console.figures import Figures
from scheduler.clock import Clock
from scheduler.study import Study


@dataclass(frozen=True)
class Site:
    study: Study
    wall_clock: Clock
    figures: Figures
    downloads: Downloads


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site
