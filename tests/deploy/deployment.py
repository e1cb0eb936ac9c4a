"""The template, built by `sam build` and deployed by `sam deploy` to ministack on loopback."""

import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import boto3
from support import LOOPBACK, ROOT, Json, free_port, is_listening, running, wait_for

STACK = "restage"
REGION = "us-east-1"
BUILT = ROOT / ".aws-sam/build"
LAYER = "WeightsLayer"


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--no-build", action="store_true", help="use the last build")
    parser.add_argument(
        "--binaries",
        type=Path,
        help="use those in a folder such as target/debug, and not `sam build`",
    )
    parser.add_argument(
        "--restage",
        default="cargo run --quiet --",
        help="how to run the restage command (default: %(default)s)",
    )
    return parser


def build(binaries: Path | None = None) -> None:
    if binaries:
        return lay_out(binaries)
    command = ["sam", "build", "--parameter-overrides", "Architecture=x86_64"]
    subprocess.run(command, cwd=ROOT, check=True)


def lay_out(binaries: Path) -> None:
    """Leaves what `sam build` would, from binaries that are built already."""

    def place(function: re.Match[str]) -> str:
        file = bootstrap(function["binary"])
        file.parent.mkdir(parents=True)
        # Unoptimised and with their symbols, they take minutes to zip.
        subprocess.run([strip, binaries / function["binary"], "-o", file], check=True)
        return f"{function['head']}{file.parent.name}"

    foreign = architecture_of(binaries / "get") == "arm64"
    strip = "aarch64-linux-gnu-strip" if foreign else "strip"
    shutil.rmtree(BUILT, ignore_errors=True)
    code = r"(?P<head>Binary: (?P<binary>[a-z-]+) .*\n.*\n +CodeUri: )functions"
    template = re.sub(code, place, (ROOT / "template.yaml").read_text())
    layer = os.environ | {"ARTIFACTS_DIR": str(BUILT / LAYER)}
    subprocess.run(["make", "-f", "layer/Makefile"], cwd=ROOT, env=layer, check=True)
    template = template.replace("ContentUri: layer", f"ContentUri: {LAYER}")
    (BUILT / "template.yaml").write_text(template)


def built_architecture() -> str:
    return architecture_of(bootstrap("get"))


def architecture_of(program: Path) -> str:
    with program.open("rb") as file:
        machine = file.read(20)[18]
    return {0x3E: "x86_64", 0xB7: "arm64"}[machine]


def logical_id(binary: str) -> str:
    return binary.title().replace("-", "") + "Function"


def bootstrap(binary: str) -> Path:
    return BUILT / logical_id(binary) / "bootstrap"


class Deployment:
    def __init__(self, port: int, scratch: Path) -> None:
        self.port = port
        self.scratch = scratch
        self.url = url = f"http://{LOOPBACK}:{port}"
        # Nothing of the user's own AWS settings may reach a tool.
        self.aws_env = {
            "AWS_ENDPOINT_URL": url,
            "AWS_REGION": REGION,
            "AWS_DEFAULT_REGION": REGION,
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            del os.environ[name]
        os.environ.update(self.aws_env, NO_PROXY=LOOPBACK, no_proxy=LOOPBACK)

        aws = boto3.Session()
        self.cloudformation = aws.client("cloudformation", endpoint_url=url)
        self.cloudwatch = aws.client("cloudwatch", endpoint_url=url)
        self.events = aws.client("events", endpoint_url=url)
        self.lambdas = aws.client("lambda", endpoint_url=url)
        self.s3 = aws.client("s3", endpoint_url=url)
        self.secrets = aws.client("secretsmanager", endpoint_url=url)
        self.sqs = aws.client("sqs", endpoint_url=url)

    def run(self, command: list[str], env: dict[str, str] | None = None) -> str:
        done = subprocess.run(
            command,
            cwd=ROOT,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            raise RuntimeError(f"{shlex.join(command)}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def deploy(self, *parameters: str) -> None:
        command = ["sam", "deploy", "--stack-name", STACK, "--region", REGION]
        architecture = f"Architecture={built_architecture()}"
        overrides = ["--parameter-overrides", architecture, *parameters]
        self.run([*command, "--no-confirm-changeset", *overrides])
        # CloudFormation turns a parameter into the number that a property takes.
        # The emulator leaves it as text, on which its own pollers then fail.
        for mapping in self.lambdas.list_event_source_mappings()["EventSourceMappings"]:
            most = int(mapping["ScalingConfig"]["MaximumConcurrency"])
            self.lambdas.update_event_source_mapping(
                UUID=mapping["UUID"], ScalingConfig={"MaximumConcurrency": most}
            )

    def memory(self, binary: str) -> int:
        name = self.physical_id(logical_id(binary))
        deployed = self.lambdas.get_function_configuration(FunctionName=name)
        return deployed["MemorySize"]

    def functions_with_layers(self) -> list[str]:
        functions = self.lambdas.list_functions()["Functions"]
        return [each["FunctionName"] for each in functions if each.get("Layers")]

    def concurrency(self) -> int:
        """The most invocations that the queues can cause at once."""
        mappings = self.lambdas.list_event_source_mappings()["EventSourceMappings"]
        return sum(int(m["ScalingConfig"]["MaximumConcurrency"]) for m in mappings)

    def admin(self, restage: str, *words: str) -> Json:
        command = [*shlex.split(restage), "admin", *words, "--stack", STACK, "--json"]
        return dict(json.loads(self.run(command)))

    def physical_id(self, logical: str) -> str:
        found = self.cloudformation.describe_stack_resource(
            StackName=STACK, LogicalResourceId=logical
        )
        return found["StackResourceDetail"]["PhysicalResourceId"]

    @property
    def api_url(self) -> str:
        return f"{self.url}/_aws/execute-api/{self.physical_id('Api')}/$default"

    def variables(self, binary: str) -> dict[str, str]:
        """The function's settings as deployed, but able to reach this machine."""
        name = self.physical_id(logical_id(binary))
        deployed = self.lambdas.get_function_configuration(FunctionName=name)
        variables = deployed["Environment"]["Variables"]
        # The emulator has no /opt to unpack a layer in.
        if "RESTAGE_MODELS" in variables:
            unpacked = variables["RESTAGE_MODELS"].replace("/opt", str(BUILT / LAYER))
            variables["RESTAGE_MODELS"] = unpacked
        return variables | {
            "RESTAGE_ALLOW_LOOPBACK_URLS": "true",
            "RESTAGE_PUBLIC_URL": self.api_url,
        }

    def allow_loopback(self, binary: str) -> None:
        self.lambdas.update_function_configuration(
            FunctionName=self.physical_id(logical_id(binary)),
            Environment={"Variables": self.variables(binary)},
        )

    def stop_triggers(self) -> None:
        """Leaves queued work to whoever invokes the functions by hand."""
        for mapping in self.lambdas.list_event_source_mappings()["EventSourceMappings"]:
            self.lambdas.update_event_source_mapping(
                UUID=mapping["UUID"], Enabled=False
            )
        self.events.disable_rule(Name=self.physical_id("SweeperFunctionEveryMinute"))


@contextmanager
def ministack(enforce_policies: bool = True) -> Iterator[Deployment]:
    with tempfile.TemporaryDirectory() as folder:
        deployment = Deployment(free_port(), Path(folder))
        log = deployment.scratch / "ministack.log"
        env = deployment.aws_env | {
            "TMPDIR": folder,
            "GATEWAY_PORT": str(deployment.port),
            "BIND_HOST": LOOPBACK,
            "IOT_MTLS_ENABLED": "0",
            "SFTP_ENABLED": "0",
            "AUTH": str(enforce_policies).lower(),
        }
        with running([sys.executable, "-m", "ministack"], env, log):
            try:
                wait_for("ministack", lambda: is_listening(deployment.port))
                yield deployment
            except Exception:
                print(*log.read_text().splitlines()[-20:], sep="\n", file=sys.stderr)
                raise
