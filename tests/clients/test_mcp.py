"""The official Python MCP client enhances a photo."""

import asyncio
import base64

import httpx2
import pytest
from mcp import Client
from mcp.client.streamable_http import streamable_http_client


async def enhance(stack, photo, mode):
    http = httpx2.AsyncClient(
        headers={"Authorization": f"Bearer {stack['api_key']}"}, timeout=60
    )
    async with (
        http,
        Client(
            streamable_http_client(f"{stack['url']}/mcp", http_client=http), mode=mode
        ) as client,
    ):
        tools = await client.list_tools()
        result = await client.call_tool(
            "enhance_photo",
            {"image_base64": base64.b64encode(photo.read_bytes()).decode()},
        )
        return tools.tools, result


@pytest.mark.parametrize("mode", ["auto", "legacy"])
def test_enhance_photo(stack, photo, mode):
    tools, result = asyncio.run(enhance(stack, photo, mode))

    assert len(tools) == 7 and not result.is_error
    assert result.structured_content["status"] == "succeeded"
    preview = base64.b64decode(result.content[1].data)
    assert preview.startswith(b"\xff\xd8") and len(preview) < 100_000
    assert (
        httpx2.get(result.structured_content["outputs"][0]["image_url"]).status_code
        == 200
    )
