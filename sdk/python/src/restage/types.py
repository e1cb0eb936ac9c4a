# Generated from docs/openapi.json by .ci/regenerate.
"""The API's requests and answers."""

from __future__ import annotations

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict


class AccessSummary(TypedDict):
    enabled: bool
    status: str
    """
    `active` or `disabled`.
    """
    plan: str | None


class ActivateAccount(TypedDict):
    email: str
    code: str
    """
    The eight digits from the email.
    """


class ActivatedAccount(TypedDict):
    """
    The secrets are shown this once, and are null on a replay.
    """

    org_id: str
    key_id: str
    api_key: str | None
    webhook_secret: str | None


class Area(TypedDict):
    """
    A rectangle in fractions of the source photo's width and height, measured from its top left corner. A fault with
    no one place has the whole photo.
    """

    x: float
    y: float
    width: float
    height: float


Assurance: TypeAlias = Literal["sure", "doubtful", "rejected"]
"""
How far a verdict can be trusted. `doubtful` is approved, but worth a person's look. No output is `rejected`.
"""


GroupedFromItem: TypeAlias = int


SourceAssetId: TypeAlias = str


BatchStatus: TypeAlias = Literal["running", "completed"]
"""
A batch is `completed` when every job that it was able to start has ended.
"""


class BillingPeriod(TypedDict):
    """
    The calendar month in UTC.
    """

    start_at: str
    end_at: str


CaptureType: TypeAlias = Literal["photo", "panorama360", "floorplan"]
"""
What the source shows. A `panorama360` is equirectangular, twice as wide as it is high.
"""


CheckCode: TypeAlias = Literal["blurred", "too_small", "windows_clipped", "near_copy", "doubtful", "not_turned"]
"""
What a check noticed. Later releases may add codes.
"""


class CodeSent(TypedDict):
    status: str
    """
    Always `sent`, whether or not the address has an account.
    """


Composition: TypeAlias = Literal["composited", "whole"]
"""
`composited` is what the model changed, laid over the camera's pixels. `whole` is the model's own picture,
aligned to the photo.
"""


class Consumption(TypedDict):
    included: int
    consumed: int
    """
    The period's billable ledger lines.
    """
    overage: int
    """
    Of those, the lines that the plan did not include.
    """
    remaining: int
    projected_overage_amount_usd: float
    """
    The sum of the `overage` lines, each at the price of its time.
    """
    paid_candidates: int
    """
    Pictures ordered from providers for the period's jobs, also those that failed or were canceled. They are not
    billed.
    """
    max_paid_candidates: int
    """
    At this many, staging is refused with 402.
    """
    stored_mb: float
    """
    Megabytes stored in the period for live keys' new photos and for the pictures of their cached jobs.
    """
    sandbox_stored_mb: float
    """
    The same for test keys' photos and pictures.
    """
    max_stored_mb: int
    """
    When either has reached this, new photos and jobs of that kind of key are refused with 402.
    """


class DeliveryAttempt(TypedDict):
    """
    One try at a delivery.
    """

    attempted_at: str
    status_code: int | None
    """
    Null when no answer came.
    """
    error: str | None
    """
    Null on success.
    """
    duration_ms: int


DeliveryStatus: TypeAlias = Literal["pending", "delivered", "failed"]
"""
Where a delivery stands.
"""


class EnsureAccount(TypedDict):
    email: str
    name: NotRequired[str | None]
    """
    The organization's name. The address stands in if there is none.
    """


class ErasedSource(TypedDict):
    source_asset_id: str
    erased_at: str


ErrorCode: TypeAlias = Literal[
    "bad_request",
    "unauthorized",
    "insufficient_credits",
    "forbidden",
    "not_found",
    "method_not_allowed",
    "idempotency_conflict",
    "not_cancelable",
    "conflict",
    "payload_too_large",
    "validation_error",
    "source_not_ready",
    "rate_limited",
    "internal_error",
    "service_unavailable",
]
"""
Why a request was refused. Later releases may add codes.
"""


class Estimate(TypedDict):
    """
    What a request would cost if it were sent now and succeeded.
    """

    billable: bool
    cached: bool
    """
    Whether an earlier result would be reused. A `source_url` is not fetched, so for one this is always false.
    """
    sandbox: bool
    within_quota: bool
    """
    False if a create would be refused with 402.
    """
    unit_price_usd: float
    amount_usd: float
    config_fingerprint: str
    warnings: list[str]
    """
    Fields of the request that were not understood, and an `auto` that this service cannot serve.
    """


EventType: TypeAlias = Literal["generation.completed", "generation.failed", "batch.completed", "webhook.test"]
"""
What a webhook announces.
"""


FailureCode: TypeAlias = Literal[
    "unsupported_format",
    "corrupt_image",
    "image_too_large",
    "image_too_small",
    "source_fetch_failed",
    "source_unavailable",
    "upload_expired",
    "not_equirectangular",
    "brackets_do_not_match",
    "nothing_to_edit",
    "room_not_recognized",
    "output_too_large",
    "provider_not_configured",
    "weights_unavailable",
    "signing_failed",
    "content_moderated",
    "all_providers_failed",
    "no_approved_output",
    "insufficient_credits",
    "timed_out",
    "canceled",
    "internal_error",
]
"""
The cause of a failure. Later releases may add codes.
"""


class Fault(TypedDict):
    """
    One thing wrong with one field.
    """

    field: str
    message: str


class GroupSourceAssets(TypedDict):
    """
    Photos to sort into brackets and singles.
    """

    source_asset_ids: list[SourceAssetId]
    """
    The `source_asset_id` of each ready ingest.
    """


class Health(TypedDict):
    status: str
    """
    Always `ok`.
    """
    version: str
    """
    The release of Restage.
    """


ImageFormat: TypeAlias = Literal["jpeg", "png", "webp"]
"""
The file format of an output.
"""


IngestStatus: TypeAlias = Literal["queued", "ingesting", "ready", "failed"]
"""
Where an ingest stands. `ready` and `failed` are final.
"""


class JobCounts(TypedDict):
    """
    `total` and `regenerate_count` count jobs created in the period; the others count jobs that ended in it.
    """

    total: int
    succeeded: int
    failed: int
    outputs_returned: int
    regenerate_count: int
    cache_hit_count: int


JobStatus: TypeAlias = Literal["ingesting", "queued", "running", "succeeded", "failed"]
"""
Where a job stands. `succeeded` and `failed` are final.
"""


KeyStatus: TypeAlias = Literal["active", "expired", "revoked"]
"""
Only an `active` key is accepted.
"""


LedgerFormat: TypeAlias = Literal["json", "csv"]


class ListingCheck(TypedDict):
    """
    A check that holds for more than half of a listing's pictures, and for at least two.
    """

    code: CheckCode
    message: str
    count: int
    """
    How many pictures it holds for.
    """
    total: int
    """
    How many there are, without alternates.
    """


class LoggedRequest(TypedDict):
    """
    One call to the API.
    """

    request_id: str
    """
    The call's `X-Request-Id`.
    """
    key_id: str
    method: str
    path: str
    status: int
    error_code: ErrorCode | None
    duration_ms: int
    ip: str | None
    created_at: str


class LoggedRequestPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[LoggedRequest]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


Look: TypeAlias = Literal["natural", "airy", "warm", "crisp"]
"""
The finish of a corrected photo. Alternates and regenerates go through them in this order.
"""


class Merge(TypedDict):
    """
    How a bracket's exposures were merged.
    """

    frames: int
    range_stops: float
    """
    From the darkest exposure to the brightest.
    """
    shake_pixels: float
    """
    The most that a frame had to be moved to line up.
    """
    moved_share: float
    """
    The share of the picture in which something moved, and which was taken from one frame.
    """
    flash_frames: int
    """
    How many of the frames were lit by a flash. The picture has their colour, and the light of the others.
    """


Metadata: TypeAlias = dict[str, str | float | bool | None]
"""
Your own properties, echoed unchanged. At most 16 KB in all.
"""


Mode: TypeAlias = Literal["refurnish", "renovate", "clean", "sky", "twilight"]
"""
How a photo is staged: new furniture, new finishes as well, or clutter removed; or, for an exterior, a new
sky or the light of dusk.
"""


class OutputLimits(TypedDict):
    """
    A listing portal's limits on a picture.
    """

    format: NotRequired[ImageFormat | None]
    """
    JPEG unless set.
    """
    max_edge: NotRequired[int | None]
    """
    The most pixels along the longer side. A smaller photo is never enlarged.
    """
    max_bytes: NotRequired[int | None]
    """
    The largest file. Quality is lowered first, then size.
    """


class PhotoForm(TypedDict):
    file: bytes
    """
    A photo of up to 4 MiB. Its name and declared type do not matter.
    """


ProviderName: TypeAlias = Literal["openai", "gemini", "bfl", "fal", "luma", "bedrock"]
"""
A vendor of image editing.
"""


ProviderStatus: TypeAlias = Literal["healthy", "degraded", "down", "unknown"]
"""
`down` if every call in the latest five busy minutes failed, `degraded` if over a fifth did in the hour.
"""


class ProviderWait(TypedDict):
    """
    Every provider is busy or briefly down. The job goes on by itself, for up to an hour from its creation.
    """

    reason: str
    """
    A sentence for each provider.
    """
    retry_at: str
    """
    When the providers are next looked at.
    """


class RateLimits(TypedDict):
    create_generation_per_minute: int
    regenerate_generation_per_minute: int
    get_generation_per_minute: int
    usage_summary_per_minute: int
    billing_events_per_minute: int
    source_url_fetch_per_minute: int
    preview_per_minute: int
    max_concurrent_jobs: int
    max_concurrent_ingests: int


PolygonItem: TypeAlias = list[float]


RegionAction: TypeAlias = Literal["edit", "keep", "blur"]
"""
With any `edit` region, only those may change. A `keep` region may not, even inside one. `blur` hides what is
there beyond recovery, before any provider sees the photo.
"""


ReviewMethod: TypeAlias = Literal["geometry", "backbone"]
"""
`geometry` compares edges and colours. `backbone` also knows a window from a wardrobe, and needs the vision
backbone's weights. Later releases may add methods.
"""


Reviewer: TypeAlias = Literal["geometry", "second_opinion"]
"""
What found a fault: Restage's own comparison of the two pictures, by either method, or a vision model.
"""


RoomType: TypeAlias = Literal[
    "Living Room",
    "Kitchen",
    "Dining Room",
    "Bathroom",
    "Shower",
    "Toilet",
    "Bedroom",
    "Children's Room",
    "Hallway",
    "Office",
    "Closet",
    "Laundry",
    "Basement",
    "Attic",
    "Garage",
    "Balcony",
    "Terrace",
    "Garden",
    "Exterior",
    "Gym",
    "Sauna",
    "Pool",
    "Staircase",
    "Utility Room",
    "Studio",
    "Library",
    "Wine Cellar",
    "Home Theater",
]
"""
What a room is used for.
"""


RoomTypeOrAuto: TypeAlias = Literal[
    "Living Room",
    "Kitchen",
    "Dining Room",
    "Bathroom",
    "Shower",
    "Toilet",
    "Bedroom",
    "Children's Room",
    "Hallway",
    "Office",
    "Closet",
    "Laundry",
    "Basement",
    "Attic",
    "Garage",
    "Balcony",
    "Terrace",
    "Garden",
    "Exterior",
    "Gym",
    "Sauna",
    "Pool",
    "Staircase",
    "Utility Room",
    "Studio",
    "Library",
    "Wine Cellar",
    "Home Theater",
    "auto",
]
"""
What a room is used for, or `auto` for the room that the photo shows.
"""


class RotateKey(TypedDict):
    expires_in_days: NotRequired[int | None]
    """
    Without it the new key expires when the old one does.
    """


class RotatedSecret(TypedDict):
    webhook_secret: str | None
    """
    Shown this once. It is null on a replay.
    """
    previous_secret_expires_at: str
    """
    Until then `webhook-signature` also carries a signature by the old secret.
    """


SceneOrAuto: TypeAlias = Literal["auto", "interior", "exterior", "dusk"]
"""
What a photo is corrected as: indoors, outdoors by day, or at twilight. `auto` leaves it to the service.
"""


Scope: TypeAlias = Literal[
    "jobs:read",
    "jobs:write",
    "webhooks:read",
    "webhooks:write",
    "keys:read",
    "keys:write",
    "billing:read",
]
"""
Something a key may do. A `write` scope does not include its `read`.
"""


SeenRoom: TypeAlias = Literal[
    "kitchen",
    "bathroom",
    "bedroom",
    "living_room",
    "dining_room",
    "exterior",
    "floorplan",
    "other",
]
"""
What a photo shows. Later releases may add rooms.
"""


SeenScene: TypeAlias = Literal["interior", "exterior", "dusk"]
"""
Indoors, outdoors by day, or outdoors at twilight. Later releases may add scenes.
"""


Stage: TypeAlias = Literal[
    "ingesting",
    "queued",
    "preparing",
    "matching",
    "enhancing",
    "generating",
    "reviewing",
    "done",
]
"""
What is being done for a job. Later releases may add stages.
"""


StylePreset: TypeAlias = Literal[
    "modern",
    "scandi",
    "boho",
    "country",
    "industrial",
    "mediterranean",
    "luxury",
    "eclectic",
    "japandia",
]
"""
A furnishing style.
"""


class Testing(TypedDict):
    fail_with: FailureCode
    """
    Ends the job with this failure, to rehearse your handling of it.
    """


class Timings(TypedDict):
    queue_ms: int | None
    """
    From creation until work started.
    """
    processing_ms: int | None
    """
    From then until the job ended.
    """


class Twin(TypedDict):
    """
    A photo that was taken in the same second as a RAW file, with the same exposure, of the same view.
    """

    source_asset_id: str
    raw_source_asset_id: str


class UpdateWebhookSettings(TypedDict):
    """
    What is left out stays as it is, and null clears.
    """

    default_url: NotRequired[str | None]
    allowlist: NotRequired[list[str] | None]
    """
    Hosts such as `hooks.example.com` or `*.example.com`, each with an optional port.
    """


class UploadLink(TypedDict):
    """
    A link for one PUT of the whole file, which starts the ingest.
    """

    url: str
    headers: dict[str, str]
    """
    Send these with the PUT.
    """
    expires_at: str


class UploadRequest(TypedDict):
    """
    Asks for a link to PUT the file to.
    """

    size: int
    """
    The file's exact size in bytes.
    """


class UsageSummary(TypedDict):
    """
    An organization's use of the service in the current billing period.
    """

    access: AccessSummary
    billing_period: BillingPeriod
    usage: Consumption
    jobs: JobCounts
    rate_limits: RateLimits


class Webhook(TypedDict):
    """
    A URL that gets the organization's events, in addition to a job's own URL or the default one.
    """

    webhook_id: str
    url: str
    description: str | None
    events: list[EventType]
    """
    Empty means every event.
    """
    enabled: bool
    disabled_reason: str | None
    """
    Why it gets nothing: you disabled it, it answered 410, or it failed for five days.
    """
    failing_since: str | None
    """
    The first failure since its last success.
    """
    created_at: str
    updated_at: str


class WebhookDelivery(TypedDict):
    """
    One event on its way to one destination. It is kept for 30 days after it ends.
    """

    delivery_id: str
    """
    Also the `webhook-id` header of every attempt.
    """
    event_type: EventType
    job_id: str | None
    batch_id: str | None
    webhook_id: str | None
    """
    Null unless it goes to a subscribed endpoint.
    """
    url: str | None
    """
    Null if it goes to EventBridge.
    """
    status: DeliveryStatus
    failure_reason: str | None
    """
    Why no more attempts are made.
    """
    attempts: list[DeliveryAttempt]
    """
    Oldest first.
    """
    next_attempt_at: str | None
    created_at: str


class WebhookDeliveryPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[WebhookDelivery]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class WebhookFields(TypedDict):
    """
    On a change, what is left out stays as it is.
    """

    url: NotRequired[str | None]
    """
    Required for a new endpoint.
    """
    description: NotRequired[str | None]
    """
    Null clears it.
    """
    events: NotRequired[list[EventType] | None]
    """
    The events to send. Empty, as at first, means all of them.
    """
    enabled: NotRequired[bool | None]
    """
    True also revives an endpoint that was disabled for failing.
    """


class WebhookOverride(TypedDict):
    """
    Sends this job's webhook here in place of the organization's default URL.
    """

    url: str


class WebhookPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[Webhook]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class WebhookSettings(TypedDict):
    default_url: str | None
    """
    Gets the events of jobs that name no URL of their own.
    """
    allowlist: list[str]
    """
    The hosts that webhooks may go to. Empty allows every public host.
    """


Workflow: TypeAlias = Literal["staging", "pro_capture"]
"""
`staging` redraws a room with an image model; `pro_capture` corrects the photo and invents nothing.
"""


class Adjust(TypedDict):
    """
    Changes to what `pro_capture` would do by itself. Each is optional.
    """

    straighten: NotRequired[bool | None]
    """
    False leaves leaning verticals as they are. Only with `lens` false too is the whole frame sure to be kept.
    """
    lens: NotRequired[bool | None]
    """
    False leaves a wide lens's barrel distortion as it is.
    """
    look: NotRequired[Look | None]
    """
    `natural` unless set.
    """
    brightness: NotRequired[float | None]
    """
    Stops of light added to the exposure that the engine chooses.
    """
    warmth: NotRequired[float | None]
    """
    Stops of red against blue added to its white balance. Positive is warmer, and 0.3 is plain to see.
    """
    tint: NotRequired[float | None]
    """
    Stops of red and blue against green added to its white balance. Positive is more magenta.
    """
    strength: NotRequired[float | None]
    """
    The share of its own correction and of the look that the engine applies, 1 unless set. It leaves the frame
    and the other adjustments alone.
    """
    keep_colour: NotRequired[bool | None]
    """
    True leaves the white balance as it was shot. The look, `warmth` and `tint` still change it.
    """
    contrast: NotRequired[float | None]
    """
    Added to the look's contrast. Negative is flatter.
    """
    shadows: NotRequired[float | None]
    """
    Stops of light added to the darker surfaces.
    """
    windows: NotRequired[float | None]
    """
    Stops of light added to the windows, or outdoors to the sky. Negative shows more of the view.
    """
    scene: NotRequired[SceneOrAuto | None]
    """
    Overrules what the photo is taken for. `auto` undoes the choice of a style profile or a parent job.
    """
    roll: NotRequired[float | None]
    """
    Degrees clockwise, added to the engine's own turn. It applies whatever `straighten` and `max_crop` are.
    """
    max_crop: NotRequired[float | None]
    """
    The largest share of the photo that the engine's own straightening may crop. Unless it is set, the photo is
    levelled whatever that takes, and keystone and lens are corrected as far as a crop of 0.2 allows.
    """


class BillingEvent(TypedDict):
    """
    The ledger line of one succeeded job.
    """

    event_id: str
    occurred_at: str
    job_id: str
    source_asset_id: str
    reference: str | None
    workflow: Workflow
    capture_type: CaptureType
    mode: str | None
    room_types: list[RoomType]
    style_preset: StylePreset | None
    usage_type: str
    """
    Always `image_generation`.
    """
    config_fingerprint: str
    """
    Equal for jobs whose settings give the same kind of picture.
    """
    billable: bool
    """
    False for cached and sandbox results.
    """
    cached: bool
    sandbox: bool
    unit_price_usd: float
    """
    The organization's price when the job succeeded.
    """
    amount_usd: float
    included: bool
    """
    Whether it took one of the plan's `included` places. The amounts of all other lines add up to the overage.
    """


class BillingEventPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[BillingEvent]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class Check(TypedDict):
    """
    Something about a picture that a person should look at before publishing it. It never fails a job.
    """

    code: CheckCode
    message: str


class Corrections(TypedDict):
    """
    What the photo engine applied.
    """

    scene: str | None
    """
    What the photo was taken for: `interior`, `exterior` or `dusk`. Later releases may add others. Null for a
    picture made before scenes were recognised.
    """
    look: str
    """
    The name of the look.
    """
    roll_degrees: float
    """
    How far the picture was turned; positive is clockwise.
    """
    keystone_degrees: float
    """
    The camera pitch taken out; positive if the camera pointed up.
    """
    lens_distortion_percent: float
    """
    The barrel distortion taken out: the most that the lens had drawn any point toward the centre. 0 if it was left
    alone.
    """
    roll_held_back_degrees: float
    """
    The turn that was found and left undone, since it would have cropped too much.
    """
    keystone_held_back_degrees: float
    """
    The camera pitch that was left in for the same reason.
    """
    lens_held_back_percent: float
    """
    The barrel distortion that was left in for the same reason.
    """
    cropped_share: float
    """
    The share of the original frame lost to straightening, from 0 to 1.
    """
    exposure_stops: float
    """
    How much the middle tones were brightened; negative is darker.
    """
    warmth_stops: float
    """
    The change of red against blue; positive is warmer.
    """
    tint_stops: float
    """
    The change of red and blue against green; positive is more magenta.
    """
    shadow_lift_stops: float
    """
    How much more than the middle tones the shadows were brightened.
    """
    highlight_hold_stops: float
    """
    How much less than the middle tones the windows were brightened.
    """
    noise_reduction: float
    """
    The share of fine noise removed from the shadows, from 0 to 1.
    """
    sharpening: float
    """
    The share by which fine edges were strengthened.
    """
    doubts: list[str]
    """
    What the engine is unsure of in its own result: `colour`, `exposure`, `scene` or `movement`. Later releases may
    add others. A picture with any has the check `doubtful`.
    """
    merge: Merge | None
    """
    Null for a single photo.
    """


class CreateKey(TypedDict):
    name: NotRequired[str | None]
    scopes: NotRequired[list[Scope] | None]
    expires_in_days: NotRequired[int | None]
    allowed_ips: NotRequired[list[str] | None]
    """
    Addresses or CIDR ranges. An empty list allows every address.
    """
    rate_limits: NotRequired[dict[str, Any] | None]
    """
    Limits of this key alone, named as in the usage summary. The organization's still apply.
    """
    test: NotRequired[bool | None]
    """
    A sandbox key, whose jobs are free and call no provider.
    """


class CreateSourceAsset(TypedDict):
    """
    Exactly one of `source_url` and `upload`.
    """

    source_url: NotRequired[str | None]
    """
    A public https URL of a photo of up to 100 MB.
    """
    upload: NotRequired[UploadRequest | None]


class CreateStyleProfile(TypedDict):
    name: str
    """
    Letters, digits, spaces, `-` and `_`. Letter case is ignored when it is looked up.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required, unless the profile has `adjust`. It is then `modern` unless set.
    """
    instructions: NotRequired[str | None]
    label: NotRequired[str | None]
    adjust: NotRequired[Adjust | None]
    enhance: NotRequired[bool | None]
    """
    Correct each photo before it is staged, unless a job says otherwise.
    """


class ErrorDetail(TypedDict):
    code: ErrorCode
    message: str
    retryable: bool
    """
    Whether the same request may succeed later.
    """
    retry_after: int | None
    """
    Seconds to wait first, as in the `Retry-After` header.
    """
    request_id: str
    details: list[Fault]
    """
    Every fault of a `validation_error`.
    """


class ErrorEnvelope(TypedDict):
    """
    The body of every refusal.
    """

    error: ErrorDetail


class Failure(TypedDict):
    """
    Why the work failed. Failed work is never billed.
    """

    code: FailureCode
    message: str
    retryable: bool
    """
    Whether the same request, under a new idempotency key, may succeed.
    """


class Finding(TypedDict):
    """
    One fault in one candidate picture.
    """

    candidate: int
    """
    Which of the job's candidates had it, from 1.
    """
    kind: str
    """
    Such as `opening_lost`, `opening_added`, `fixture_lost`, `mirrored` or `task_not_done`. Later releases may add
    kinds.
    """
    part: NotRequired[str | None]
    """
    What it concerns, such as `window` or `door`, if the backbone could tell. Later releases may add parts.
    """
    box: Area
    confidence: float
    """
    From 0 to 1. That of a second opinion is the model's own estimate.
    """
    message: str
    """
    What is wrong and where, in a sentence.
    """
    found_by: Reviewer
    detail: str | None
    """
    The vision model's own words, for a fault that it found.
    """
    overruled: bool
    """
    The finding was doubtful, and the second opinion approved the candidate in spite of it.
    """


class IssuedKey(TypedDict):
    """
    A key that was just made.
    """

    key_id: str
    """
    The part of the key between `kat_live_` or `kat_test_` and the dot.
    """
    name: str
    status: KeyStatus
    test: bool
    scopes: list[Scope]
    allowed_ips: list[str]
    """
    Empty allows every address.
    """
    rate_limits: dict[str, int]
    created_at: str
    expires_at: str | None
    revoked_at: str | None
    api_key: str | None
    """
    Shown this once. It is null on a replay.
    """


class Key(TypedDict):
    """
    A key, without its secret.
    """

    key_id: str
    """
    The part of the key between `kat_live_` or `kat_test_` and the dot.
    """
    name: str
    status: KeyStatus
    test: bool
    scopes: list[Scope]
    allowed_ips: list[str]
    """
    Empty allows every address.
    """
    rate_limits: dict[str, int]
    created_at: str
    expires_at: str | None
    revoked_at: str | None


class KeyPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[Key]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class PreviewPicture(TypedDict):
    image_base64: str
    """
    A JPEG of at most 640 pixels a side.
    """
    width: int
    height: int
    corrections: Corrections | None
    checks: list[Check]
    """
    Without `too_small` and `blurred`, which only the full picture can tell.
    """


class Progress(TypedDict):
    stage: Stage
    attempt: int
    """
    Which candidate picture is being made, from 1. It is 0 until work starts.
    """
    waiting: NotRequired[ProviderWait | None]
    """
    Present while the job is `queued` because no provider can take it.
    """


class ProviderHealth(TypedDict):
    """
    The figures are null for a provider that was not called.
    """

    provider: ProviderName
    status: ProviderStatus
    success_rate: float | None
    """
    The share of calls that got an answer, be it a picture or a moderation refusal.
    """
    approval_rate: float | None
    """
    The share of its pictures that the review approved.
    """
    mean_latency_ms: int | None


class ProviderHealthPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[ProviderHealth]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class Region(TypedDict):
    """
    An area of the photo, and what is to become of it.
    """

    action: RegionAction
    polygon: list[PolygonItem]
    """
    Its corners in order, each `[x, y]` in fractions from 0 to 1 of the upright photo, from its top left.
    """


class ReviewInfo(TypedDict):
    """
    Which review judges staged pictures.
    """

    method: ReviewMethod | None
    """
    Null for a new deployment that has not yet been sent a photo.
    """
    advice: str | None
    """
    How to get a better review, if there is one.
    """


class ReviewScores(TypedDict):
    """
    How a staged picture compared with its original. Each score is from 0 to 1.
    """

    score: float
    """
    Overall. It ranks those of a job's outputs that have the same assurance.
    """
    framing: float
    """
    The share of the original's frame that was kept.
    """
    structure: float
    """
    The share of the room's structure that survived.
    """
    change: float
    """
    The share of the picture that changed.
    """
    second_opinion: str | None
    """
    The vision model that approved the picture, if one was asked and answered.
    """
    second_opinion_error: str | None
    """
    Why the vision model gave no answer, in which case geometry alone approved the picture.
    """
    overruled: bool
    """
    Geometry had doubts, which the vision model overruled. They are among the job's `findings`.
    """
    assurance: Assurance | None
    """
    Null, like `method`, for a picture that an earlier release reviewed.
    """
    method: ReviewMethod | None
    doubts: NotRequired[list[Finding]]
    """
    What makes a `doubtful` picture worth a person's look, and where.
    """


class Seen(TypedDict):
    """
    What the vision backbone took the photo for, after its blurs.
    """

    scene: SeenScene
    room: SeenRoom
    confidence: float
    """
    In the room, from 0 to 1.
    """
    sure: bool
    """
    Whether that is enough for the room type `auto`.
    """


class SourceAsset(TypedDict):
    """
    One submission of a photo.
    """

    ingest_id: str
    status: IngestStatus
    source_asset_id: str | None
    """
    What generations refer to, once ready. Equal files get the same id.
    """
    failure: Failure | None
    upload: UploadLink | None
    """
    Where to send the file, while a direct upload is awaited.
    """
    width: int | None
    """
    Upright, in pixels.
    """
    height: int | None
    original_url: str | None
    """
    A signed link to the photo as an upright sRGB JPEG without GPS. Null once it has expired or been erased.
    """
    warnings: list[str]
    """
    Fields of the request that were not understood, and a photo that had to be reduced.
    """
    created_at: str
    completed_at: str | None
    updated_at: str


class SourceAssetPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[SourceAsset]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class SourceGroup(TypedDict):
    """
    One photo alone, or 2 to 9 exposures of one view.
    """

    source_asset_ids: list[SourceAssetId]
    """
    Darkest first.
    """
    twins: NotRequired[list[Twin]]
    """
    The camera's JPEGs of those that are RAW files. Each is one photo with its RAW file, and needs no job.
    """


class SourceGroups(TypedDict):
    groups: list[SourceGroup]
    """
    Every photo is in exactly one. They are in the order of their first photos in the request.
    """


class StyleProfile(TypedDict):
    """
    A house style. Name it in a job's `style_profile`; the job's own settings take precedence.
    """

    name: str
    version: int
    """
    Rises by one with each change.
    """
    style_preset: StylePreset
    instructions: str | None
    """
    Given to the model along with a job's own instructions.
    """
    label: str | None
    adjust: NotRequired[Adjust]
    """
    The only part that applies to `pro_capture`. The rest is for staging.
    """
    enhance: NotRequired[bool]
    """
    Whether a photo is corrected before it is staged.
    """
    created_at: str
    updated_at: str


class StyleProfilePage(TypedDict):
    """
    One page of a listing.
    """

    items: list[StyleProfile]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class UpdateStyleProfile(TypedDict):
    """
    What is left out stays as it is. Null clears `instructions`, `label` or `adjust`.
    """

    style_preset: NotRequired[StylePreset | None]
    instructions: NotRequired[str | None]
    label: NotRequired[str | None]
    adjust: NotRequired[Adjust | None]
    """
    It replaces the whole object.
    """
    enhance: NotRequired[bool | None]


class JobSettings(TypedDict):
    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class ListingSettings(TypedDict):
    group_brackets: NotRequired[bool | None]
    """
    Sort the items, each with a `source_asset_id`, into brackets and singles, and make one job of each. A
    bracket has the settings of its first item. `POST /source-assets/groups` shows the groups beforehand.
    """
    match: NotRequired[bool | None]
    """
    Bring the interiors among its `pro_capture` jobs to one brightness and white.
    """
    workflow: NotRequired[Workflow | None]
    capture_type: NotRequired[CaptureType | None]
    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class BatchPhoto(TypedDict):
    """
    One photo of a batch, with any settings of its own.
    """

    source_url: NotRequired[str | None]
    """
    A public https URL of a photo of up to 100 MB.
    """
    source_asset_id: NotRequired[str | None]
    """
    The `source_asset_id` of a ready ingest.
    """
    source_asset_ids: NotRequired[list[SourceAssetId] | None]
    """
    Exposures of one view, in any order, to be merged into one picture. They are one job.
    """
    workflow: NotRequired[Workflow | None]
    capture_type: NotRequired[CaptureType | None]
    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class CreateBatch(TypedDict):
    """
    The settings here apply to every item that does not give its own.
    """

    items: list[BatchPhoto]
    """
    At most 50, or with `group_brackets` as many as make 50 sets and singles.
    """
    group_brackets: NotRequired[bool | None]
    """
    Sort the items, each with a `source_asset_id`, into brackets and singles, and make one job of each. A
    bracket has the settings of its first item. `POST /source-assets/groups` shows the groups beforehand.
    """
    match: NotRequired[bool | None]
    """
    Bring the interiors among its `pro_capture` jobs to one brightness and white.
    """
    workflow: NotRequired[Workflow | None]
    capture_type: NotRequired[CaptureType | None]
    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class CreateGeneration(TypedDict):
    """
    A job for the photo at `source_url`, with `source_asset_id`, or merged from `source_asset_ids`: exactly one.
    """

    source_url: NotRequired[str | None]
    """
    A public https URL of a photo of up to 100 MB.
    """
    source_asset_id: NotRequired[str | None]
    """
    The `source_asset_id` of a ready ingest.
    """
    source_asset_ids: NotRequired[list[SourceAssetId] | None]
    """
    Exposures of one view, in any order, to be merged into one picture. They are one job.
    """
    workflow: Workflow
    capture_type: CaptureType
    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class CreateGenerationForm(TypedDict):
    """
    A job for a photo inside the request. Objects are sent as JSON text or by paths such as `output[max_edge]`, and
    `room_types` as repeated fields, a JSON array or a comma list.
    """

    file: bytes
    """
    A photo of up to 4 MiB. Its name and declared type do not matter.
    """
    workflow: Workflow
    capture_type: CaptureType
    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class GenerationOptions(TypedDict):
    """
    The settings of a job. On regenerate, those left out are inherited from the parent.
    """

    mode: NotRequired[Mode | None]
    """
    Required for staging a photo, and not allowed otherwise.
    """
    style_profile: NotRequired[str | None]
    """
    The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
    staging, and `adjust` to `pro_capture`.
    """
    room_types: NotRequired[list[RoomTypeOrAuto] | list[RoomType] | None]
    """
    Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
    rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
    itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
    """
    style_preset: NotRequired[StylePreset | None]
    """
    Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
    `pro_capture`.
    """
    include_alternates: NotRequired[bool | None]
    """
    Also return a second approved picture, if one can be had. It costs nothing more.
    """
    instructions: NotRequired[str | None]
    """
    Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    """
    label: NotRequired[str | None]
    """
    A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    regenerate, an empty string drops the parent's.
    """
    output: NotRequired[OutputLimits | None]
    adjust: NotRequired[Adjust | None]
    """
    Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
    whose look is then kept.
    """
    regions: NotRequired[list[Region] | None]
    """
    Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
    regenerate they replace the parent's, but for its blurs, which always stay.
    """
    enhance: NotRequired[bool | None]
    """
    Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
    """
    reference: NotRequired[str | None]
    """
    Your own identifier, echoed back. Jobs can be listed by it.
    """
    metadata: NotRequired[Metadata | None]
    webhook: NotRequired[WebhookOverride | None]
    public_original: NotRequired[bool | None]
    """
    Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
    a page of the photo was revoked, or the parent canceled or erased.
    """
    provider_trial: NotRequired[ProviderName | None]
    """
    Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
    uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
    """
    testing: NotRequired[Testing | None]
    """
    Only with a test key.
    """


class GenerationOutput(TypedDict):
    """
    A finished picture.
    """

    output_id: str
    rank: int
    is_primary: bool
    image_url: str
    """
    Signed anew on every read of the job.
    """
    preview_url: str
    """
    The same picture as a JPEG of at most 512 pixels a side.
    """
    expires_at: str
    """
    When both links stop working.
    """
    cached: bool
    """
    Reused, free, from an earlier job with the same source and configuration.
    """
    format: ImageFormat
    width: int
    height: int
    bytes: int
    corrections: Corrections | None
    """
    Null for a staged picture, unless its photo was corrected or merged first.
    """
    review: ReviewScores | None
    """
    Null unless a model staged the picture, like `provider` and `model`.
    """
    assurance: Assurance | None
    """
    `sure` or `doubtful`. Null, like `composition`, unless a model staged the picture, or if an earlier release did.
    """
    composition: Composition | None
    provider: str | None
    model: str | None
    checks: list[Check]
    """
    Warnings about the picture. Usually there are none.
    """
    content_credentials: NotRequired[bool]
    """
    Whether the file carries a signed C2PA manifest.
    """
    created_at: str


class Preview(TypedDict):
    """
    A small, stamped and free picture of what a `pro_capture` job would make. It is not a job.
    """

    preview_id: str
    status: JobStatus
    adjust: Adjust
    """
    As asked for, with what the style profile or the parent job supplied.
    """
    picture: PreviewPicture | None
    """
    Null unless it has succeeded.
    """
    failure: Failure | None
    warnings: list[str]
    """
    Fields of the request that were not understood.
    """
    expires_at: str
    """
    From then on, the preview is a 404.
    """


class Generation(TypedDict):
    """
    A generation job.
    """

    job_id: str
    parent_job_id: str | None
    """
    The job that this one was regenerated from.
    """
    batch_id: str | None
    source_asset_id: str | None
    """
    Null until the photo has been ingested. For a bracket it is one of the frames: the best, once the job has run.
    """
    source_asset_ids: NotRequired[list[SourceAssetId]]
    """
    The frames of a bracket. Empty for a single photo.
    """
    matched: NotRequired[bool]
    """
    Whether its brightness and white follow those of its listing.
    """
    status: JobStatus
    workflow: Workflow
    capture_type: CaptureType
    mode: str | None
    """
    The mode of a staged photo, the capture type of a panorama or floor plan, and null for `pro_capture`.
    """
    room_types: list[RoomType]
    """
    With `auto`, the room that was recognised, and empty until then.
    """
    auto_room: NotRequired[bool]
    """
    Whether the room type `auto` was asked for.
    """
    seen: Seen | None
    """
    Null until the photo has been looked at, and in a service without the vision backbone.
    """
    style_preset: StylePreset | None
    style_profile: str | None
    style_profile_version: int | None
    """
    The version of the style profile that the job used.
    """
    instructions: str | None
    label: str | None
    output: OutputLimits
    adjust: NotRequired[Adjust]
    """
    As asked for, with what the style profile or the parent job supplied.
    """
    regions: NotRequired[list[Region]]
    """
    As asked for, with those that the parent job supplied.
    """
    enhance: NotRequired[bool]
    """
    Whether the photo is corrected before it is staged.
    """
    include_alternates: bool
    reference: str | None
    metadata: Metadata | None
    sandbox: bool
    """
    Made with a test key: free, and never staged by a model.
    """
    public_original: bool
    """
    False again once the page was revoked, or the job canceled or erased.
    """
    disclosure_url: str | None
    """
    A lasting public page with the original beside the result, once the job has succeeded. Null when revoked.
    """
    progress: Progress
    timings: Timings
    failure: Failure | None
    review: ReviewInfo | None
    """
    Null unless a candidate for its pictures was reviewed.
    """
    findings: NotRequired[list[Finding]]
    """
    What the review found wrong with the job's candidates so far, in their order. A job can succeed and have some.
    """
    outputs: list[GenerationOutput]
    """
    The primary picture first, then at most one alternate. Empty once they have expired or been erased.
    """
    outputs_expired: bool
    """
    Whether the job had outputs that are now gone.
    """
    outputs_expire_at: str | None
    """
    When the outputs are deleted. Null while a disclosure link keeps them.
    """
    erased_at: str | None
    warnings: list[str]
    """
    Fields of the request that were not understood, and a photo that had to be reduced.
    """
    created_at: str
    completed_at: str | None
    updated_at: str


class GenerationEvent(TypedDict):
    """
    The job as a GET returns it, plus `event_type`.
    """

    event_type: EventType
    job_id: str
    parent_job_id: str | None
    """
    The job that this one was regenerated from.
    """
    batch_id: str | None
    source_asset_id: str | None
    """
    Null until the photo has been ingested. For a bracket it is one of the frames: the best, once the job has run.
    """
    source_asset_ids: NotRequired[list[SourceAssetId]]
    """
    The frames of a bracket. Empty for a single photo.
    """
    matched: NotRequired[bool]
    """
    Whether its brightness and white follow those of its listing.
    """
    status: JobStatus
    workflow: Workflow
    capture_type: CaptureType
    mode: str | None
    """
    The mode of a staged photo, the capture type of a panorama or floor plan, and null for `pro_capture`.
    """
    room_types: list[RoomType]
    """
    With `auto`, the room that was recognised, and empty until then.
    """
    auto_room: NotRequired[bool]
    """
    Whether the room type `auto` was asked for.
    """
    seen: Seen | None
    """
    Null until the photo has been looked at, and in a service without the vision backbone.
    """
    style_preset: StylePreset | None
    style_profile: str | None
    style_profile_version: int | None
    """
    The version of the style profile that the job used.
    """
    instructions: str | None
    label: str | None
    output: OutputLimits
    adjust: NotRequired[Adjust]
    """
    As asked for, with what the style profile or the parent job supplied.
    """
    regions: NotRequired[list[Region]]
    """
    As asked for, with those that the parent job supplied.
    """
    enhance: NotRequired[bool]
    """
    Whether the photo is corrected before it is staged.
    """
    include_alternates: bool
    reference: str | None
    metadata: Metadata | None
    sandbox: bool
    """
    Made with a test key: free, and never staged by a model.
    """
    public_original: bool
    """
    False again once the page was revoked, or the job canceled or erased.
    """
    disclosure_url: str | None
    """
    A lasting public page with the original beside the result, once the job has succeeded. Null when revoked.
    """
    progress: Progress
    timings: Timings
    failure: Failure | None
    review: ReviewInfo | None
    """
    Null unless a candidate for its pictures was reviewed.
    """
    findings: NotRequired[list[Finding]]
    """
    What the review found wrong with the job's candidates so far, in their order. A job can succeed and have some.
    """
    outputs: list[GenerationOutput]
    """
    The primary picture first, then at most one alternate. Empty once they have expired or been erased.
    """
    outputs_expired: bool
    """
    Whether the job had outputs that are now gone.
    """
    outputs_expire_at: str | None
    """
    When the outputs are deleted. Null while a disclosure link keeps them.
    """
    erased_at: str | None
    warnings: list[str]
    """
    Fields of the request that were not understood, and a photo that had to be reduced.
    """
    created_at: str
    completed_at: str | None
    updated_at: str


class GenerationPage(TypedDict):
    """
    One page of a listing.
    """

    items: list[Generation]
    next_cursor: str | None
    """
    Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    """


class BatchItem(TypedDict):
    """
    Has either a `job` or an `error`.
    """

    index: int
    grouped_from: list[GroupedFromItem]
    """
    With `group_brackets`, the places in the request of the items that this one was made of.
    """
    job: Generation | None
    checks: NotRequired[list[Check]]
    """
    The checks of its primary picture that the batch's own `checks` do not cover. The job has them all.
    """
    error: ErrorDetail | None
    """
    Why the item was refused. If it is retryable, send the same batch again with the same `Idempotency-Key`.
    """


class Batch(TypedDict):
    """
    The photos of one listing, submitted together.
    """

    batch_id: str
    status: BatchStatus
    reference: str | None
    checks: NotRequired[list[ListingCheck]]
    """
    What holds for most of the pictures so far, said once.
    """
    items: list[BatchItem]
    """
    One for each item of the request, in its order; or with `group_brackets`, one for each set or single.
    """
    created_at: str
    completed_at: str | None


class BatchEvent(TypedDict):
    """
    The batch as a GET returns it, plus `event_type`.
    """

    event_type: EventType
    batch_id: str
    status: BatchStatus
    reference: str | None
    checks: NotRequired[list[ListingCheck]]
    """
    What holds for most of the pictures so far, said once.
    """
    items: list[BatchItem]
    """
    One for each item of the request, in its order; or with `group_brackets`, one for each set or single.
    """
    created_at: str
    completed_at: str | None
