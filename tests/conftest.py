import gc
import os

# On a busy machine, threads make fits on small matrices many times slower. Set before numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import HealthCheck, settings

from tests.support.channels import pytest_generate_tests  # noqa: F401
from tests.support.databases import database_url, postgresql_url  # noqa: F401

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# As the running bot does: with so many libraries loaded, a full collection is slow.
gc.set_threshold(10_000)
