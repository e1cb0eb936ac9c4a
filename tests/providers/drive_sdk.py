"""Drives one vendor's official SDK at a loopback provider, for tests/integration/staging/sdks.rs.

The provider stages the first order and moderates the second. Each SDK must understand both replies; the
Rust test then compares the calls that the SDK made with the adapter's. SDKs are imported only when needed,
since each takes seconds to load.
"""

import base64
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

JPEG = b"\xff\xd8\xff"


@dataclass(frozen=True)
class Order:
    url: str
    key: str
    prompt: str
    photo: str
    width: int
    height: int

    def file(self) -> bytes:
        return Path(self.photo).read_bytes()

    def encoded(self) -> str:
        return base64.b64encode(self.file()).decode()


def drive_openai(order: Order) -> None:
    import openai

    client = openai.OpenAI(
        base_url=f"{order.url}/v1", api_key=order.key, _strict_response_validation=True
    )

    def edit() -> openai.types.ImagesResponse:
        return client.images.edit(
            model="gpt-image-2.6-sunburst",
            image=("photo.jpg", order.file(), "image/jpeg"),
            prompt=order.prompt,
            size=f"{order.width}x{order.height}",
            output_format="png",
        )

    images = edit().data
    assert images and base64.b64decode(images[0].b64_json or "").startswith(JPEG)
    try:
        edit()
    except openai.BadRequestError as error:
        assert error.code == "moderation_blocked"
    else:
        raise AssertionError("the second order was not refused")


def drive_gemini(order: Order) -> None:
    from google import genai
    from google.genai import types

    client = genai.Client(
        api_key=order.key, http_options=types.HttpOptions(base_url=order.url)
    )

    def edit() -> types.Candidate:
        photo = types.Part.from_bytes(data=order.file(), mime_type="image/jpeg")
        reply = client.models.generate_content(
            model="gemini-nano-banana-3",
            contents=types.Content(
                role="user", parts=[photo, types.Part(text=order.prompt)]
            ),
            config=types.GenerateContentConfig(
                response_modalities=["TEXT", "IMAGE"],
                image_config=types.ImageConfig(aspect_ratio="4:3", image_size="1K"),
            ),
        )
        assert reply.candidates
        return reply.candidates[0]

    content = edit().content
    assert content and content.parts
    [picture] = [
        part.inline_data
        for part in content.parts
        if part.inline_data and not part.thought
    ]
    assert picture.data and picture.data.startswith(JPEG)
    assert edit().finish_reason is types.FinishReason.IMAGE_SAFETY


def drive_fal(order: Order) -> None:
    import fal_client

    # Its own setting changes the host but insists on https.
    fal_client.client.QUEUE_URL_FORMAT = f"{order.url}/"
    client = fal_client.SyncClient(key=order.key)
    arguments = {
        "prompt": order.prompt,
        "image_urls": [fal_client.encode(order.file(), "image/jpeg")],
        "image_size": {"width": order.width, "height": order.height},
        "output_format": "png",
    }

    result = client.submit("fal-ai/flux-2-pro/edit", arguments, start_timeout=180).get()
    assert result["images"][0]["url"].startswith(order.url)
    refused = client.submit("fal-ai/flux-2-pro/edit", arguments)
    try:
        refused.get()
    except fal_client.FalClientHTTPError as error:
        assert error.status_code == 422
    else:
        raise AssertionError("the second order was not refused")
    refused.cancel()


def drive_luma(order: Order) -> None:
    import luma_agents

    client = luma_agents.Luma(
        base_url=f"{order.url}/v1",
        auth_token=order.key,
        _strict_response_validation=True,
    )

    def edit() -> luma_agents.types.Generation:
        queued = client.generations.create(
            type="image_edit",
            model="uni-1",
            prompt=order.prompt,
            source={"data": order.encoded(), "media_type": "image/jpeg"},
            aspect_ratio="3:2",
            output_format="png",
            web_search=False,
        )
        assert client.generations.get(queued.id).state == "processing"
        return client.generations.get(queued.id)

    output = edit().output
    assert output and output[0].url.startswith(order.url)
    assert edit().failure_code == "content_moderated"


def drive_bedrock(order: Order) -> None:
    """The SDK knows only the envelope; the body is opaque to it."""
    import boto3  # type: ignore[import-untyped]

    session = boto3.Session("made-up-id", "made-up-secret", region_name="us-east-1")
    client = session.client("bedrock-runtime", endpoint_url=order.url)
    body = {
        "image": order.encoded(),
        "prompt": order.prompt,
        "search_prompt": "furniture and open floor",
        "output_format": "png",
    }
    call = {
        "modelId": "us.stability.stable-image-search-replace-v1:0",
        "body": json.dumps(body),
    }

    staged, refused = (json.load(client.invoke_model(**call)["body"]) for _ in range(2))
    assert base64.b64decode(staged["images"][0]).startswith(JPEG)
    assert refused["finish_reasons"][0].startswith("Filter reason")


def check_signature(url: str, headers: dict[str, str], body: str, secret: str) -> None:
    from botocore.auth import SigV4Auth  # type: ignore[import-untyped]
    from botocore.awsrequest import AWSRequest  # type: ignore[import-untyped]
    from botocore.credentials import Credentials  # type: ignore[import-untyped]

    ours = dict(
        part.split("=")
        for part in headers["authorization"].split(" ", 1)[1].split(", ")
    )
    signed = {name: headers[name] for name in ours["SignedHeaders"].split(";")}
    request = AWSRequest("POST", url, signed, body.encode())
    request.context["timestamp"] = headers["x-amz-date"]
    signer = SigV4Auth(
        Credentials(ours["Credential"].split("/")[0], secret), "bedrock", "us-west-2"
    )
    text = signer.string_to_sign(request, signer.canonical_request(request))
    assert signer.signature(text, request) == ours["Signature"]


DRIVERS: dict[str, Callable[[Order], None]] = {
    "openai": drive_openai,
    "gemini": drive_gemini,
    "fal": drive_fal,
    "luma": drive_luma,
    "bedrock": drive_bedrock,
}

if __name__ == "__main__":
    check, given = (
        sys.argv[1],
        json.loads(Path(sys.argv[2]).read_text(encoding="utf-8")),
    )
    if check == "signature":
        check_signature(**given)
    else:
        DRIVERS[check](Order(**given))
