"""Schemathesis hooks that keep the service from being sent to any address but a listener of the test's own."""

import os

import schemathesis

OWN_URL = os.environ["OWN_URL"]
URL_FIELDS = {"source_url", "url", "default_url"}


def confined(value, field=None):
    if isinstance(value, dict):
        return {name: confined(member, name) for name, member in value.items()}
    if isinstance(value, list):
        return [confined(item, field) for item in value]
    if field in URL_FIELDS and value is not None and not isinstance(value, int | float):
        return OWN_URL
    # Text that the service would read as JSON may hide a URL.
    if (
        field in (None, "webhook")
        and isinstance(value, str | bytes)
        and "url" in str(value)
    ):
        return "{"
    return value


@schemathesis.hook
def before_call(context, case, kwargs):
    case.body = confined(case.body)
    # The run must not revoke the key it is using.
    if (case.path_parameters or {}).get("key_id") == os.environ["OWN_KEY_ID"]:
        case.path_parameters["key_id"] = "other"
