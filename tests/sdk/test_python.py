"""The installed Python client, blocking and async, against a real stack."""

import importlib.metadata
import io
import json
import queue
import random
import re
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
import restage
from conftest import CORRECTION, CREATE, PHOTO, ROOT, jpeg
from loopback import listen
from PIL import Image
from standardwebhooks import Webhook


@pytest.fixture
def held_photo():
    """A URL that answers once its event is set."""
    release = threading.Event()
    with listen(lambda *_: release.wait(60) and (200, {}, PHOTO)) as url:
        yield url, release
        release.set()


def test_what_is_tested_is_the_installed_package():
    assert not restage.__file__.startswith(str(ROOT))


def test_the_distribution_does_not_have_the_name_that_is_taken_on_pypi():
    assert importlib.metadata.packages_distributions()["restage"] == ["restage-client"]


def test_a_photo_is_corrected_and_saved(client, done, tmp_path):
    (tmp_path / "Küche 1.jpg").write_bytes(PHOTO)

    result = done(client.enhance(tmp_path / "Küche 1.jpg", output={"format": "png"}))
    saved = Image.open(done(result.save(tmp_path / "new/out.png")))

    assert saved.format == "PNG"
    assert saved.size == (result.output["width"], result.output["height"])


def test_every_way_to_name_a_photo_gives_one_source(client, done, tmp_path):
    (tmp_path / "a.jpg").write_bytes(PHOTO)
    source = done(client.upload(PHOTO))

    with listen(lambda *_: (200, {}, PHOTO)) as url:
        ways = [str(tmp_path / "a.jpg"), io.BytesIO(PHOTO), url, source]
        assert {done(client.upload(way)) for way in ways} == {source}


def test_a_room_is_refurnished_unless_a_mode_is_given(client, kind, done):
    sandbox = kind(api_key=done(client.create_key(test=True))["api_key"])

    plain = done(sandbox.stage(PHOTO, room="Kitchen")).job
    renovated = done(sandbox.stage(PHOTO, room="Kitchen", mode="renovate")).job

    assert (plain["mode"], plain["room_types"]) == ("refurnish", ["Kitchen"])
    assert renovated["mode"] == "renovate"


def test_a_file_over_4_mib_goes_by_direct_upload(client, done, network):
    file = io.BytesIO()
    noise = random.Random(1).randbytes(1300 * 1200 * 3)
    Image.frombytes("RGB", (1300, 1200), noise).save(file, "BMP")

    source = done(client.upload(file.getvalue()))

    [create] = network.sent("POST /api/v1/source-assets")
    assert json.loads(create.body) == {"upload": {"size": file.tell()}}
    assert done(client.get_source_asset(source))["width"] == 1300


def test_a_lost_answer_makes_one_job(client, done, network):
    network.tamper = lambda passed, reply: (
        None if passed.route == CREATE and len(network.sent(CREATE)) == 1 else reply
    )

    result = done(client.enhance(PHOTO))

    first, again = network.sent(CREATE)
    assert again.answer.headers["idempotent-replayed"] == "true"
    assert result.job["job_id"] == first.answer.json()["job_id"]
    assert len(done(client.list_billing_events())) == 1


def test_a_429_is_waited_out(kind, done, network, new_organization, held_photo):
    client = kind(network.url, new_organization("max_concurrent_jobs=1")["api_key"])
    url, release = held_photo
    done(client.create_generation(source_url=url, **CORRECTION))

    def release_on_429(passed, reply):
        if passed.answer.status_code == 429:
            release.set()
        return reply

    network.tamper = release_on_429
    assert done(client.enhance(PHOTO)).job["status"] == "succeeded"

    _, refused, again, *_ = network.sent(CREATE)
    assert refused.answer.status_code == 429
    assert again.at - refused.at >= int(refused.answer.headers["retry-after"])


def test_a_listing_outlasts_a_limit(kind, done, network, new_organization):
    client = kind(network.url, new_organization("max_concurrent_jobs=1")["api_key"])
    photos = [jpeg(320), jpeg(240)]

    entries = done(client.listing(photos))

    assert len(network.sent("POST /api/v1/generations/batch")) > 1
    assert [entry.photos for entry in entries] == [[photo] for photo in photos]
    assert entries[0].result().output["width"] > entries[1].result().output["width"]


def test_a_listing_says_once_what_holds_for_most_of_it(client, done):
    listing = done(client.listing([jpeg(320), jpeg(240)], adjust={"strength": 0.5}))

    assert ("too_small", 2) in [(it["code"], it["count"]) for it in listing.checks]
    for entry in listing:
        assert entry.result().job["adjust"]["strength"] == 0.5
        assert "too_small" in [it["code"] for it in entry.result().output["checks"]]
        assert "too_small" not in [it["code"] for it in entry.checks]


def test_an_entry_that_was_refused_keeps_the_others(
    kind, done, stack, new_organization
):
    client = kind(
        stack["url"], new_organization("included=1", "max_overage=0")["api_key"]
    )

    entries = done(client.listing([jpeg(320), jpeg(240)]))

    made, refused = sorted(entries, key=lambda entry: entry.item["job"] is None)
    assert done(made.result().read()).startswith(b"\xff\xd8")
    with pytest.raises(restage.QuotaError):
        refused.result()


def test_errors_are_typed_and_name_their_cause(client, kind, done, network, tmp_path):
    with pytest.raises(restage.InvalidRequestError) as invalid:
        done(client.stage(PHOTO, mode="refurnish"))
    assert [fault["field"] for fault in invalid.value.details] == ["room_types"]
    assert invalid.value.request_id.startswith("req_")
    assert len(network.sent(CREATE)) == 1

    (tmp_path / "notes.jpg").write_text("Not a photo.")
    with pytest.raises(restage.PhotoRejectedError, match="notes.jpg"):
        done(client.enhance(tmp_path / "notes.jpg"))
    with (tmp_path / "film.mov").open("wb") as huge:
        huge.truncate(5 << 30)
    with pytest.raises(restage.PhotoRejectedError, match="film.mov.* over 100 MB"):
        done(client.enhance(tmp_path / "film.mov"))
    with pytest.raises(restage.JobFailedError) as failed:
        sandbox = kind(api_key=done(client.create_key(test=True))["api_key"])
        done(sandbox.enhance(PHOTO, testing={"fail_with": "timed_out"}))
    assert failed.value.code == "timed_out"
    with pytest.raises(restage.NotFoundError):
        done(client.get_generation("../keys?"))
    with pytest.raises(ValueError):
        done(client.delete_generation(".."))
    with pytest.raises(restage.AuthenticationError):
        done(kind(api_key="wrong").get_usage_summary())


@pytest.mark.parametrize(
    ("reply", "error", "tries"),
    [
        (None, restage.NetworkError, 2),
        ((502, {}, b"<h1>Bad gateway</h1>"), restage.ServerError, 2),
        ((429, {"retry-after": "3600"}, b"{}"), restage.RateLimitError, 1),
        ((200, {}, b"<h1>Welcome</h1>"), restage.APIError, 1),
    ],
)
def test_retries_end(client, kind, done, network, reply, error, tries):
    network.tamper = lambda *_: reply

    with pytest.raises(error):
        done(kind(max_retries=1).get_usage_summary())
    assert len(network.passed) == tries


def test_a_wait_that_timed_out_can_go_on(client, done, held_photo):
    url, release = held_photo
    job = done(client.create_generation(source_url=url, **CORRECTION))

    with pytest.raises(restage.WaitTimeoutError):
        done(client.wait(job, timeout=0.5))
    release.set()

    assert done(client.wait(job["job_id"])).job["status"] == "succeeded"


def test_an_expired_link_is_renewed(client, done):
    result = done(client.enhance(PHOTO))
    seen = []

    with listen(
        lambda request, _: seen.append(request.headers) or (403, {}, b"")
    ) as url:
        result.output["image_url"] = url
        assert done(result.read()).startswith(b"\xff\xd8")
    assert ["authorization" in headers for headers in seen] == [False]


def test_listings_are_paged_and_filtered(client, done, network):
    source = done(client.upload(PHOTO))
    made = [
        done(client.enhance(source, reference="a&b c")).job["job_id"] for _ in range(3)
    ]
    soon = datetime.now(UTC) + timedelta(minutes=1)

    jobs = done(client.list_generations(reference="a&b c", to=soon, page_size=2))

    assert [job["job_id"] for job in jobs] == made[::-1]
    assert len(network.sent("GET /api/v1/generations")) == 2
    assert done(client.list_generations(from_=soon)) == []
    assert made[0].encode() in done(client.export_billing_events())


def test_a_stream_that_is_cut_is_taken_up(client, done, network):
    reference = "line\u2028separator"
    job = done(client.enhance(PHOTO, reference=reference)).job
    network.passed.clear()
    network.tamper = lambda _, reply: (
        (200, {"content-length": 99999}, reply[2][:-40])
        if len(network.passed) == 1
        else reply
    )

    [event] = done(client.stream_generation_events(job["job_id"]))

    assert (event["status"], event["reference"]) == ("succeeded", reference)
    assert len(network.passed) == 2


def test_a_stream_follows_its_redirect(kind, done, stack):
    client = kind(stack["url"], stack["api_key"])
    job = done(
        client.create_generation(
            source_asset_id=done(client.upload(PHOTO)), **CORRECTION
        )
    )

    assert done(client.stream_generation_events(job["job_id"]))[-1]["outputs"]


def test_every_route_has_its_method(client, done, network):
    paths = json.loads((ROOT / "docs/openapi.json").read_text())["paths"]
    for path, methods in paths.items():
        for method, operation in methods.items():
            name = re.sub("([A-Z])", r"_\1", operation["operationId"]).lower()
            with suppress(restage.InvalidRequestError, restage.NotFoundError):
                done(getattr(client, name)(*["x"] * path.count("{")))

            assert (
                network.passed[-1].route
                == f"{method.upper()} {re.sub('{.*?}', 'x', path)}"
            )


def test_a_real_webhook_is_verified(stack):
    client, received = restage.Restage(stack["url"], stack["api_key"]), queue.Queue()
    with listen(
        lambda request, body: received.put((body, request.headers)) or (200, {}, b"")
    ) as url:
        job = client.enhance(PHOTO, reference="Küche", webhook={"url": url}).job
        body, headers = received.get(timeout=60)
    secret = stack["webhook_secret"]

    for raw in body, body.decode(), bytearray(body), memoryview(body):
        assert restage.verify_webhook(raw, headers, secret)["job_id"] == job["job_id"]
    long_ago = datetime.now(UTC) - timedelta(minutes=6)
    old = {
        "Webhook-Id": "a",
        "Webhook-Timestamp": str(int(long_ago.timestamp())),
        "Webhook-Signature": "v1,other "
        + Webhook(secret).sign("a", long_ago, body.decode()),
    }
    assert restage.verify_webhook(body, old, secret, tolerance=600)
    for forged in [
        (body + b" ", headers, secret),
        (body, headers, "whsec_b3RoZXI="),
        (body, old, secret),
        (body, old | {"Webhook-Timestamp": "soon"}, secret),
        (body, old | {"Webhook-Signature": "v1,é"}, secret),
        (body, {}, secret),
    ]:
        with pytest.raises(restage.SignatureError):
            restage.verify_webhook(*forged)


def test_missing_settings_are_named(stack, monkeypatch):
    for name in "URL", "API_KEY", "WEBHOOK_SECRET":
        monkeypatch.delenv(f"RESTAGE_{name}", raising=False)

    with pytest.raises(restage.RestageError, match="RESTAGE_URL"):
        restage.Restage()
    with pytest.raises(restage.AuthenticationError, match="RESTAGE_API_KEY"):
        restage.Restage(stack["url"]).get_usage_summary()
    with pytest.raises(restage.RestageError, match="RESTAGE_WEBHOOK_SECRET"):
        restage.verify_webhook(b"{}", {})
