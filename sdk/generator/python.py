"""The Python client's types, its method for each route, and its blocking half."""

import json
import keyword
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import unasync  # type: ignore[import-untyped]

from .operations import Json, Operation

FROM_OPENAPI = "# Generated from docs/openapi.json by .ci/regenerate.\n"
FROM_ASYNC = "# Generated from the file of this name in _async by .ci/regenerate.\n"
BLOCKING_NAMES = {
    "AsyncClient": "Client",
    "AsyncEntry": "Entry",
    "AsyncHTTPTransport": "HTTPTransport",
    "AsyncListing": "Listing",
    "AsyncOperations": "Operations",
    "AsyncRestage": "Restage",
    "AsyncResult": "Result",
    "AsyncTransport": "Transport",
    "_async_io": "_sync_io",
    "aclose": "close",
    "aclosing": "closing",
    "aiter_bytes": "iter_bytes",
    "aread": "read",
}
OPERATIONS = '''"""One method for each route."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import Unpack, cast

from .. import types
from .._request import segment
from .transport import AsyncTransport


class AsyncOperations:
    _transport: AsyncTransport
'''


def files(package: Path, document: Json, operations: list[Operation]) -> dict[Path, str]:
    methods = OPERATIONS + "".join(map(method, operations))
    made = {
        package / "types.py": FROM_OPENAPI + types(document),
        package / "_async/operations.py": FROM_OPENAPI + methods,
    }
    sources = {path.name: path.read_text() for path in (package / "_async").glob("*.py")}
    for name, source in (sources | {"operations.py": methods}).items():
        made[package / "_sync" / name] = FROM_ASYNC + blocking(source)
    return {path: formatted(path, text) for path, text in made.items()}


def types(document: Json) -> str:
    schemas = document["components"]["schemas"]
    # The helpers fill in the rest of these bodies themselves.
    schemas = schemas | {
        "JobSettings": without(
            schemas["CreateGeneration"], "source_url", "source_asset_id", "source_asset_ids", "workflow", "capture_type"
        ),
        "ListingSettings": without(schemas["CreateBatch"], "items"),
    }
    source = json.dumps(document | {"components": {"schemas": schemas}, "paths": {}})
    flags = """--input-file-type openapi --output-model-type typing.TypedDict --target-python-version 3.11
        --use-schema-description --use-field-description --strict-nullable --no-use-closed-typed-dict
        --field-constraints --disable-warnings --formatters builtin --custom-file-header"""
    made = run("datamodel_code_generator", *flags.split(), '"""The API\'s requests and answers."""', text=source)
    # Lists are invariant, and a job's own room_types may be sent back.
    return made.replace("list[RoomTypeOrAuto]", "list[RoomTypeOrAuto] | list[RoomType]")


def without(schema: Json, *names: str) -> Json:
    kept = {name: it for name, it in schema["properties"].items() if name not in names}
    return {"type": "object", "properties": kept}


def method(operation: Operation) -> str:
    name = re.sub("[A-Z]", lambda letter: "_" + letter[0].lower(), operation.id)
    path = re.sub(r"\{(\w+)\}", r"{segment(\1)}", operation.path)
    path = f'f"{path}"' if operation.path_names else f'"{path}"'
    parameters = ["self", *(f"{name}: str" for name in operation.path_names), "/"]
    named, sent = [], []
    if operation.item:
        query = []
        for field, schema in operation.filters.items():
            argument = field + "_" * keyword.iskeyword(field)
            text = "datetime | str" if field in ("from", "to") else "str"
            named.append(f"{argument}: {f'types.{schema}' if schema else text} | None = None")
            query.append(f'"{field}": {argument}')
        named.append("page_size: int | None = None")
        query.append('"limit": page_size')
        opening, answer = "def", f"AsyncIterator[types.{operation.item}]"
        result = f"self._transport.items({path}, {{{', '.join(query)}}})"
    else:
        if operation.takes_key:
            named.append("idempotency_key: str | None = None")
            sent.append("key=idempotency_key")
        if operation.can_wait:
            named.append("wait: int | None = None")
            sent.append("wait=wait")
        if operation.body:
            sent.append("body=body")
        opening, answer = "async def", f"types.{operation.answer}"
        call = ", ".join([f'"{operation.method}"', path, *sent])
        result = f"cast({answer}, await self._transport.json({call}))"
    parameters += ["*", *named] if named else []
    parameters += [f"**body: Unpack[types.{operation.body}]"] if operation.body else []
    return f'''
    {opening} {name}({", ".join(parameters)}) -> {answer}:
        """{operation.summary}"""
        return {result}
'''


def blocking(source: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        before, after = Path(scratch, "before"), Path(scratch, "after")
        before.mkdir()
        (before / "module.py").write_text(source)
        rule = unasync.Rule(str(before), str(after), BLOCKING_NAMES)
        unasync.unasync_files([str(before / "module.py")], [rule])
        return (after / "module.py").read_text()


def formatted(path: Path, source: str) -> str:
    where = ["--no-cache", "--quiet", "--stdin-filename", str(path)]
    tidy = run("ruff", "check", "--select", "I,UP028", "--fix", "--unsafe-fixes", *where, text=source)
    return run("ruff", "format", *where, text=tidy)


def run(*module_and_arguments: str, text: str) -> str:
    command = [sys.executable, "-m", *module_and_arguments]
    return subprocess.check_output(command, input=text, text=True)
