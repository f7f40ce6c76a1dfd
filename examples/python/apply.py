"""Plans and applies a directory, and reads values as JSON. Usage: apply.py ADDRESS DIRECTORY

It needs only grpcio, protobuf and the code that generate.sh makes: no provider schema and no MessagePack.
"""

import json
import os
import sys
from decimal import Decimal

import grpc
from furrow.v1 import common_pb2, dependency_pb2, dependency_pb2_grpc, event_pb2, run_pb2, run_pb2_grpc, value_pb2

AS_JSON = value_pb2.ValueOptions(json=True)


def deploy(channel: grpc.Channel, directory: str) -> None:
    configuration = common_pb2.ConfigurationRef(directory=os.path.abspath(directory))
    # Providers see only this environment, so it carries their credentials.
    environment = common_pb2.Environment(variables=dict(os.environ))
    runs = run_pb2_grpc.RunServiceStub(channel)

    install = dependency_pb2.InstallRequest(configuration=configuration, environment=environment)
    for response in dependency_pb2_grpc.DependencyServiceStub(channel).Install(install):
        report(response)
    if not response.HasField("summary"):
        sys.exit("The installation failed.")

    plan = run_pb2.PlanRequest(
        configuration=configuration, environment=environment, delivery=run_pb2.PLAN_DELIVERY_HANDLE, values=AS_JSON
    )
    handle = follow(runs.Plan(plan)).plan_handle

    apply = run_pb2.ApplyRequest(
        plan=run_pb2.PlanRef(handle=handle), environment=environment, omit_raw=True, values=AS_JSON
    )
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


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("Usage: apply.py ADDRESS DIRECTORY")
    options = [
        # One large value can pass gRPC's default limit of 4 MiB.
        ("grpc.max_receive_message_length", -1),
        # The default for a unix socket is its path in some versions, which is no valid HTTP/2 authority.
        ("grpc.default_authority", "localhost"),
    ]
    with grpc.insecure_channel(sys.argv[1], options) as daemon:
        deploy(daemon, sys.argv[2])
