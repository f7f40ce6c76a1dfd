"""Plans and applies a directory, and reads values as JSON. Usage: apply.py ADDRESS DIRECTORY

It needs only grpcio, protobuf and the code that generate.sh makes: no provider schema and no MessagePack.
An https:// address takes FURROW_TOKEN, FURROW_WORKSPACE and perhaps FURROW_TLS_CA from the environment.
"""

import json
import os
import sys
from decimal import Decimal
from pathlib import Path

import grpc
from furrow.v1 import common_pb2, configuration_pb2, dependency_pb2, event_pb2, run_pb2, state_pb2, value_pb2
from furrow.v1 import configuration_pb2_grpc, dependency_pb2_grpc, run_pb2_grpc

AS_JSON = value_pb2.ValueOptions(json=True)


def local(directory: str) -> dict:
    """The fields that tell a daemon on this machine what to work on."""
    # Providers see only this environment, so it carries their credentials.
    variables = {name: value for name, value in os.environ.items() if not name.startswith("FURROW_")}
    return {
        "configuration": common_pb2.ConfigurationRef(directory=os.path.abspath(directory)),
        "environment": common_pb2.Environment(variables=variables),
    }


def remote(channel: grpc.Channel, directory: str) -> dict:
    """The same for one elsewhere, which is sent the .tf files and the lock file, and holds the state."""
    paths = [*Path(directory).glob("*.tf"), *Path(directory).glob(".terraform.lock.hcl")]
    files = [configuration_pb2.UploadedFile(path=path.name, content=path.read_bytes()) for path in paths]
    request = configuration_pb2.OpenConfigurationRequest(upload=configuration_pb2.Upload(files=files))
    opened = configuration_pb2_grpc.ConfigurationServiceStub(channel).OpenConfiguration(request)
    return {
        "configuration": common_pb2.ConfigurationRef(handle=opened.handle),
        "state": state_pb2.StateRef(workspace=state_pb2.WorkspaceState(name=os.environ["FURROW_WORKSPACE"])),
    }


def deploy(channel: grpc.Channel, scope: dict) -> None:
    runs = run_pb2_grpc.RunServiceStub(channel)

    install = dependency_pb2.InstallRequest(**scope)
    for response in dependency_pb2_grpc.DependencyServiceStub(channel).Install(install):
        report(response)
    if not response.HasField("summary"):
        sys.exit("The installation failed.")

    plan = run_pb2.PlanRequest(**scope, delivery=run_pb2.PLAN_DELIVERY_HANDLE, values=AS_JSON)
    handle = follow(runs.Plan(plan)).plan_handle

    apply = run_pb2.ApplyRequest(**scope, plan=run_pb2.PlanRef(handle=handle), omit_raw=True, values=AS_JSON)
    for output in follow(runs.Apply(apply)).outputs:
        print(output.name, "=", read(output.value))


def follow(stream):
    """Prints a run's planned changes and diagnostics, and returns its summary, which is its last event."""
    for batch in stream:
        for event in batch.events:
            report(event)
            if event.planned_change.HasField("resource"):
                change = event.planned_change.resource
                print(event_pb2.Action.Name(change.action), change.address.text, read(change.after))
    summary = getattr(event, event.WhichOneof("event"))
    if summary.status != event_pb2.RUN_STATUS_SUCCEEDED:
        sys.exit(f"The run ended with {event_pb2.RunStatus.Name(summary.status)}.")
    return summary


def report(event) -> None:
    if event.HasField("diagnostic"):
        print(event.diagnostic.rendered, file=sys.stderr)


def read(value: value_pb2.Value):
    """The value as Python data. Its unknown and sensitive parts arrive as null, and their paths tell them apart."""
    data = json.loads(value.json or "null", parse_float=Decimal)
    for paths, label in ((value.unknown_paths, "(unknown)"), (value.sensitive_paths, "(sensitive)")):
        for path in paths:
            data = labelled(data, list(path.steps), label)
    return data


def labelled(data, steps: list, label: str):
    if not steps:
        return label
    if isinstance(data, (dict, list)):
        key = getattr(steps[0], steps[0].WhichOneof("selector"))
        data[key] = labelled(data[key], steps[1:], label)
    return data


def main(address: str, directory: str) -> None:
    # One large value can pass gRPC's default limit of 4 MiB.
    options = [("grpc.max_receive_message_length", -1)]
    if address.startswith("https://"):
        authority = os.environ.get("FURROW_TLS_CA")
        credentials = grpc.composite_channel_credentials(
            grpc.ssl_channel_credentials(Path(authority).read_bytes() if authority else None),
            grpc.access_token_call_credentials(os.environ["FURROW_TOKEN"]),
        )
        with grpc.secure_channel(address.removeprefix("https://"), credentials, options) as daemon:
            deploy(daemon, remote(daemon, directory))
    else:
        # The default for a unix socket is its path in some versions, which is no valid HTTP/2 authority.
        with grpc.insecure_channel(address, [*options, ("grpc.default_authority", "localhost")]) as daemon:
            deploy(daemon, local(directory))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("Usage: apply.py ADDRESS DIRECTORY")
    main(*sys.argv[1:])
