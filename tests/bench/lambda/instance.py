"""One function's process, driven through the Lambda Runtime API. Linux only."""

import json
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue

from support import LOOPBACK, Handler, Json, Server, expect, running, serving


class Instance:
    def __init__(self, log: Path) -> None:
        self.log = log
        self.pid = 0
        self.started_at = 0.0
        self.answered_at = 0.0
        self.events: SimpleQueue[bytes | None] = SimpleQueue()
        self.responses: SimpleQueue[tuple[float, bytes]] = SimpleQueue()

    def invoke(self, event: bytes) -> Json:
        self.events.put(event)
        try:
            self.answered_at, response = self.responses.get(timeout=60)
        except Exception as error:
            raise RuntimeError(self.log.read_text()[-2000:]) from error
        return dict(json.loads(response))

    def request(self, event: bytes) -> Json:
        response = self.invoke(event)
        expect(response.get("statusCode"), 200, f"the status of {response}")
        return dict(json.loads(response["body"]))

    def cpu_ms(self) -> float:
        """User and system time of all its threads."""
        clock = (~self.pid << 3) | 2  # as clock_getcpuclockid(3) makes it
        return time.clock_gettime(clock) * 1000

    def peak_mib(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


@contextmanager
def start(command: list[str], env: dict[str, str], scratch: Path) -> Iterator[Instance]:
    instance = Instance(scratch / f"{uuid.uuid4()}.log")

    class RuntimeApi(Handler):
        def do_GET(self) -> None:
            event = instance.events.get()
            if event is None:
                self.close_connection = True
                return
            headers = {
                "Content-Type": "application/json",
                "Lambda-Runtime-Aws-Request-Id": str(uuid.uuid4()),
                "Lambda-Runtime-Deadline-Ms": str(int(time.time() + 900) * 1000),
                "Lambda-Runtime-Invoked-Function-Arn": "arn:aws:lambda:::function:bench",
            }
            self.answer(200, event, headers)

        def do_POST(self) -> None:
            response = self.read_body()
            answered_at = time.perf_counter()
            self.answer(202, b"", {})
            instance.responses.put((answered_at, response))

    with serving(Server(RuntimeApi)) as port:
        env = env | {
            "AWS_LAMBDA_RUNTIME_API": f"{LOOPBACK}:{port}",
            "AWS_LAMBDA_FUNCTION_NAME": "bench",
            "AWS_LAMBDA_FUNCTION_VERSION": "$LATEST",
            "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": "128",
        }
        instance.started_at = time.perf_counter()
        with running(command, env, instance.log) as instance.pid:
            yield instance
        instance.events.put(None)
