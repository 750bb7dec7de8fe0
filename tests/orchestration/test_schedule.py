import threading
import time
from datetime import UTC, datetime, timedelta

import pytest

from cloture.core.period import Period
from cloture.settings.closing import parse_settings
from cloture.store.workspace import Workspace
from flows.orchestration.schedule import period_ended_before, tell_webhook, wait_for_extracts
from tests.support import COMPANY, attempt

JANUARY = Period(2026, 1)


@pytest.mark.parametrize(
    ("scheduled", "zone", "period"),
    [
        ("2026-01-03T05:00Z", "Africa/Casablanca", "2025-12"),
        ("2025-12-31T23:30Z", "Africa/Douala", "2025-12"),  # already 1 January there
        ("2025-12-31T23:30Z", "Africa/Dakar", "2025-11"),
    ],
)
def test_the_period_is_the_month_just_ended_on_the_company_s_clock(scheduled, zone, period):
    assert str(period_ended_before(datetime.fromisoformat(scheduled), zone)) == period


def wait(root, seconds, extra=""):
    settings = parse_settings(f"{COMPANY}[schedule]\nquiet_seconds = 0.6\n{extra}")
    return wait_for_extracts(Workspace.open(root), JANUARY, settings, datetime.now(UTC) + timedelta(seconds=seconds))


def deliver(root, *names):
    (root / "inbox" / "2026-01").mkdir(exist_ok=True)
    for name in names:
        with (root / "inbox" / "2026-01" / name).open("a") as file:
            file.write("row\n")


def test_it_waits_for_a_late_file_until_that_stops_growing(closed):
    root, _ = closed
    deliver(root, "claims.csv")

    def send_slowly():
        for _ in range(12):
            time.sleep(0.1)
            deliver(root, "transactions.csv")

    threading.Thread(target=send_slowly).start()
    assert wait(root, 30) is None
    assert (root / "inbox/2026-01/transactions.csv").read_text().count("row") == 12


def test_past_the_deadline_what_the_last_close_had_is_missed_and_the_run_refused(closed):
    root, _ = closed
    deliver(root, "claims.csv")
    refusal = wait(root, 0.1)
    assert "still missing: transactions" in str(refusal)
    assert attempt(root, "2026-01", refusal=refusal).status == "refused"


def test_a_run_that_starts_after_its_deadline_takes_whole_extracts(closed):
    deliver(closed[0], "claims.csv", "transactions.csv")
    assert wait(closed[0], -3600) is None
    assert "missing: READY" in str(wait(closed[0], -3600, 'ready_file = "READY"'))


def test_a_webhook_is_tried_again_and_its_failure_keeps_the_address_secret(webhook):
    webhook.statuses = [503, 200, 500, 500, 500]
    assert tell_webhook(webhook.url, {"status": "published"}, pause=0) is None
    assert webhook.news == [{"status": "published"}] * 2
    warning = tell_webhook(webhook.url, {}, pause=0)
    assert ("status 500" in warning, "secret" in warning) == (True, False)
