"""A stand-in image provider, whose picture has another shape than the photo."""

import base64
import json

from support import LOOPBACK, Handler, Server, png


class Edits(Handler):
    def do_POST(self) -> None:
        self.read_body()
        picture = base64.b64encode(png(256, 512, tint=120)).decode()
        reply = json.dumps({"data": [{"b64_json": picture}]}).encode()
        self.answer(200, reply, {"content-type": "application/json"})


class Provider(Server):
    def __init__(self) -> None:
        super().__init__(Edits)

    @staticmethod
    def settings(port: int) -> dict[str, str]:
        """There is no key, so nothing but this address can be called."""
        return {"OPENAI_BASE_URL": f"http://{LOOPBACK}:{port}/v1"}
