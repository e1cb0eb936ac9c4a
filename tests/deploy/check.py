"""Deploys the real binaries to an emulator, and runs a job and every sample event."""

import json
import re
import shlex
import struct
from collections.abc import Callable

from client import CORRECTION, Client, Receiver, fetch
from deployment import (
    BUILT,
    LAYER,
    REGION,
    STACK,
    Deployment,
    arguments,
    build,
    built_architecture,
    ministack,
)
from features import check_signing_build
from provider import Provider
from samcli.lib.providers.api_provider import ApiProvider
from samcli.lib.providers.sam_stack_provider import SamLocalStackProvider
from samples import run_samples
from support import ROOT, Json, expect, png, serving, wait_for
from telemetry import check_logs, check_metrics
from weights_layer import WEIGHTS, check_layer_build

BUS = "restage-events"
SETTINGS = ["default", "small-account"]


def check_sam_local_routes() -> None:
    """Asks the code that `sam local start-api` asks, which needs no Docker."""
    template = ROOT / "template.yaml"
    stacks, _ = SamLocalStackProvider.get_stacks(str(template))
    routes = [route for route in ApiProvider(stacks).routes if route.function_name]
    found = sum(1 if r.path == "$default" else len(r.methods) for r in routes)
    expect(found, template.read_text().count("RouteKey:"), "routes that SAM mounts")


def listen_on_bus(aws: Deployment) -> Callable[[], Json | None]:
    aws.events.create_event_bus(Name=BUS)
    url = aws.sqs.create_queue(QueueName=BUS)["QueueUrl"]
    arn = f"arn:aws:sqs:{REGION}:000000000000:{BUS}"
    statement = {
        "Effect": "Allow",
        "Principal": {"Service": "events.amazonaws.com"},
        "Action": "sqs:SendMessage",
        "Resource": arn,
    }
    policy = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
    aws.sqs.set_queue_attributes(QueueUrl=url, Attributes={"Policy": policy})
    pattern = json.dumps({"source": ["restage"]})
    aws.events.put_rule(Name=BUS, EventBusName=BUS, EventPattern=pattern)
    aws.events.put_targets(
        Rule=BUS, EventBusName=BUS, Targets=[{"Id": "q", "Arn": arn}]
    )

    def next_event() -> Json | None:
        messages = aws.sqs.receive_message(QueueUrl=url).get("Messages")
        return dict(json.loads(messages[0]["Body"])) if messages else None

    return next_event


def check_tls_only(aws: Deployment, client: Client) -> None:
    """The emulator speaks plain HTTP here, so once the policy has refused, it must go."""
    upload = client.post("/source-assets", {"upload": {"size": 1}})["upload"]
    fetch("PUT", upload["url"], b"0", upload["headers"], status=403)
    aws.s3.delete_bucket_policy(Bucket=aws.physical_id("Bucket"))


def run_job(client: Client, receiver: Receiver) -> str:
    source = client.upload(png(640, 480))
    order = {"source_asset_id": source, "output": {"format": "png", "max_edge": 320}}
    webhook = {"webhook": {"url": receiver.url}}
    job_id = str(client.post("/generations", CORRECTION | order | webhook)["job_id"])
    job = client.ended(f"/generations/{job_id}")
    expect((job["status"], job["failure"]), ("succeeded", None), "the job")

    is_packed = (BUILT / LAYER / "models" / WEIGHTS).exists()
    review = (client.get("/review")["method"], job["seen"] is not None)
    expect(review, ("backbone" if is_packed else "geometry", is_packed), "the review")

    picture, _ = fetch("GET", job["outputs"][0]["image_url"])
    expect(struct.unpack(">4sII", picture[12:24]), (b"IHDR", 320, 240), "the download")
    event = receiver.event_of(job_id)
    expect(event["event_type"], "generation.completed", "the webhook")
    ledger = client.get("/billing/events")["items"]
    expect([(e["job_id"], e["billable"]) for e in ledger], [(job_id, True)], "billing")
    expect(client.get("/usage/summary")["usage"]["consumed"], 1, "usage")
    return job_id


def small_account() -> list[str]:
    """The parameters that the manual gives for one."""
    manual = (ROOT / "docs/deploy.md").read_text()
    [settings] = re.findall(r"--parameter-overrides (ProcessorMemory=.*)", manual)
    return str(settings).split()


def run_doctor(aws: Deployment, client: Client, restage: str) -> None:
    """It has no Function URL to follow here, as the emulator's cannot stream."""
    sign_in = {"RESTAGE_URL": aws.api_url, "RESTAGE_API_KEY": client.org["api_key"]}
    words = ["doctor", "--live", "--yes", "--stack", STACK, "--json"]
    report = json.loads(aws.run([*shlex.split(restage), *words], sign_in))
    passed = {line["check"] for line in report if line["level"] == "ok"}
    wanted = {"stack", "concurrency", "upload", "stream", "download", "erase"}
    expect(wanted - passed, set(), f"the checks missing from {report}")
    [provider] = [line["detail"] for line in report if line["check"] == "openai"]
    expect("made a picture" in provider, True, f"the provider's trial ({provider})")


def check(restage: str, small: bool) -> None:
    with ministack() as aws, serving(Provider()) as provider_port:
        next_event = listen_on_bus(aws)
        settings = json.dumps(Provider.settings(provider_port))
        secret = aws.secrets.create_secret(Name="providers", SecretString=settings)
        aws.deploy(
            f"EventBusName={BUS}",
            "Providers=openai",
            f"ProviderSecretArn={secret['ARN']}",
            *([*small_account(), "FunctionUrl=disabled"] if small else []),
        )
        for binary in ["create", "processor", "webhook"]:
            aws.allow_loopback(binary)
        client = Client(aws.api_url, aws.admin(restage, "org", "create", "Acme"))
        size = (aws.memory("processor"), aws.concurrency())
        expect(size, (512, 5) if small else (3008, 150), "memory and concurrency")
        processor = aws.physical_id("ProcessorFunction")
        expect(aws.functions_with_layers(), [processor], "who gets the weights")
        print("ok  sam deploy, and restage admin org create")
        check_tls_only(aws, client)
        print("ok  the bucket refuses plain HTTP")

        receiver = Receiver(client.org["webhook_secret"])
        with serving(receiver):
            job_id = run_job(client, receiver)
            print("ok  source, create, processor, download, webhook, billing")
            event = wait_for("event on the bus", next_event)
            published = (event["detail-type"], event["detail"]["job_id"])
            expect(published, ("generation.completed", job_id), "the bus's event")
            print("ok  EventBridge")

            if small:
                run_doctor(aws, client, restage)
                print("ok  restage doctor --live --stack, with no Function URL")
            else:
                aws.stop_triggers()
                lines = run_samples(aws, client, receiver)
                check_logs(lines, client.org)
                board = aws.cloudwatch.get_dashboard(DashboardName=f"{STACK}-{REGION}")
                check_metrics(lines, json.loads(board["DashboardBody"]))
                print("ok  logs, metrics and the dashboard")

        audit = aws.admin(restage, "audit", "Acme")
        expect(audit["discrepancies"], [], "the audit")
        print("ok  restage admin audit")


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--settings", choices=SETTINGS, help="only these, not both")
    args = parser.parse_args()
    if not args.no_build:
        build(args.binaries)
    check_sam_local_routes()
    print("ok  sam local start-api finds every route")
    check_signing_build()
    print("ok  sam build turns signing on as the manual says, and stops without it")
    check_layer_build()
    print("ok  sam build packs the weights, builds without them, and refuses damage")
    for settings in [args.settings] if args.settings else SETTINGS:
        print(f"With the {settings} settings, on {built_architecture()}:")
        check(args.restage, small=settings == "small-account")


if __name__ == "__main__":
    main()
