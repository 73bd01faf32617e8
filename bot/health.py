"""Whether the worker's loops are turning, and its Prometheus metrics. Neither holds anything personal."""

import time
from collections.abc import Callable
from functools import partial

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector

# Seconds without progress after which a part counts as stalled.
PATIENCE = {"tick": 30, "intake": 60, "handling": 30, "delivery": 30}


class Health:
    def __init__(self, timer: Callable[[], float] = time.monotonic) -> None:
        self.timer = timer
        self._beats = dict.fromkeys(PATIENCE, timer())
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        counter = partial(Counter, namespace="cyclenote", registry=self.registry)
        gauge = partial(Gauge, namespace="cyclenote", registry=self.registry)
        self.updates = counter("updates", "Updates handled or set aside", ["outcome"])
        self.messages = counter("messages", "Attempts to send", ["kind", "outcome"])
        self.backlog = gauge("backlog", "Updates, messages and participants that are waiting", ["queue"])
        self._idle = gauge("seconds_since_progress", "For each part of the worker", ["part"])
        for part in PATIENCE:
            self._idle.labels(part).set_function(partial(self.since, part))

    def beat(self, part: str) -> None:
        self._beats[part] = self.timer()

    def since(self, part: str) -> float:
        return self.timer() - self._beats[part]

    @property
    def stalled(self) -> list[str]:
        return [part for part, patience in PATIENCE.items() if self.since(part) > patience]
