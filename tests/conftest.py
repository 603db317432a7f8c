import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("quick", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.register_profile("deep", settings.get_profile("quick"), derandomize=False, max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With MSGREP_NO_SKIP, as in CI, a test that lacks a tool fails."""
    report = yield
    if report.skipped and os.environ.get("MSGREP_NO_SKIP"):
        report.outcome = "failed"
    return report
