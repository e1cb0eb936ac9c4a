"""What the functions wrote: JSON logs that carry ids, and embedded metrics."""

import json
import re

from deployment import STACK
from support import Json, expect

# The emulator's own lines
PLATFORM = re.compile(r"(START|END|REPORT) RequestId|\d\d \w{3} \d{4} .*\(rapid\)")


def records(lines: list[str]) -> list[Json]:
    return [json.loads(line) for line in lines if not PLATFORM.match(line)]


def check_logs(lines: list[str], org: Json) -> None:
    secrets = [
        org["api_key"].partition(".")[2],
        org["webhook_secret"],
        "X-Amz-Signature",
    ]
    leaks = [line for line in lines if any(secret in line for secret in secrets)]
    expect(leaks, [], "lines with a secret")
    logs = [record for record in records(lines) if "_aws" not in record]
    expect([log for log in logs if log["level"] == "ERROR"], [], "errors")

    def ids(message: str) -> set[tuple[str, ...]]:
        spans = [log["span"] for log in logs if log["message"] == message]
        names = ["org_id", "job_id", "request_id"]
        return {tuple(span.get(name) for name in names) for span in spans}

    # The request that made a job can be followed into the processor, and on to the webhook.
    expect(len(ids("answered") & ids("job ended")), 3, "jobs traced to their request")
    expect(len(ids("job ended") & ids("webhook attempted")), 1, "webhooks traced")


def check_metrics(lines: list[str], dashboard: Json) -> None:
    emitted = set()
    for record in records(lines):
        for directive in record.get("_aws", {}).get("CloudWatchMetrics", []):
            expect(directive["Namespace"], f"Restage/{STACK}", "the namespace")
            for name in directive["Dimensions"][0]:
                expect(type(record[name]), str, f"the dimension {name}")
            for metric in directive["Metrics"]:
                name = metric["Name"]
                expect(type(record[name]) in (int, float), True, f"{name} is a number")
                emitted.add(name)

    shown = set()
    for widget in dashboard["widgets"]:
        for first, *rest in widget["properties"]["metrics"]:
            if isinstance(first, dict):
                shown.update(re.findall(r'MetricName="(\w+)"', first["expression"]))
            elif first == f"Restage/{STACK}":
                shown.add(rest[0])
    expect(shown - emitted, set(), "metrics on the dashboard that nothing wrote")
