"""TLS in front of the emulator, with a record of every AWS call that passes."""

import ssl
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection

import trustme
from deployment import Deployment
from support import LOOPBACK, Handler, Server, serving

# Each has a port of its own, so that it takes a handshake of its own, as on AWS.
SERVICES = ["DYNAMODB", "S3", "SQS"]


@dataclass
class AwsCall:
    service: str
    operation: str
    request: bytes
    reply: bytes


@dataclass
class Backend:
    env: dict[str, str]
    calls: list[AwsCall] = field(default_factory=list)
    handshakes: int = 0


def forwarder(service: str, port: int, backend: Backend) -> type[Handler]:
    class Forwarder(Handler):
        def setup(self) -> None:
            super().setup()
            backend.handshakes += 1
            self.upstream = HTTPConnection(LOOPBACK, port)

        def finish(self) -> None:
            self.upstream.close()
            super().finish()

        def forward(self) -> None:
            body = self.read_body()
            self.upstream.request(self.command, self.path, body, dict(self.headers))
            response = self.upstream.getresponse()
            reply = response.read()
            operation = self.headers.get("x-amz-target", self.command).split(".")[-1]
            backend.calls.append(AwsCall(service, operation, body, reply))
            headers = {name.lower(): value for name, value in response.getheaders()}
            headers.pop("transfer-encoding", None)
            self.answer(response.status, reply, headers)

        do_GET = do_HEAD = do_POST = do_PUT = forward

    return Forwarder


class TlsServer(Server):
    def __init__(self, handler: type[Handler], tls: ssl.SSLContext) -> None:
        super().__init__(handler)
        self.socket = tls.wrap_socket(
            self.socket, server_side=True, do_handshake_on_connect=False
        )


@contextmanager
def over_tls(aws: Deployment) -> Iterator[Backend]:
    authority = trustme.CA(key_type=trustme.KeyType.RSA)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(LOOPBACK, key_type=trustme.KeyType.RSA).configure_cert(tls)
    bundle = aws.scratch / "ca.pem"
    authority.cert_pem.write_to_path(bundle)

    backend = Backend(aws.aws_env | {"AWS_CA_BUNDLE": str(bundle)})
    with ExitStack() as servers:
        for service in SERVICES:
            server = TlsServer(forwarder(service, aws.port, backend), tls)
            port = servers.enter_context(serving(server))
            backend.env[f"AWS_ENDPOINT_URL_{service}"] = f"https://{LOOPBACK}:{port}"
        yield backend
