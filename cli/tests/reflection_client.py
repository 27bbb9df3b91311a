"""Talks to a TQS server knowing only what reflection tells it, and prints the answers as JSON.

Usage: TQS_TOKEN=... reflection_client.py HOST:PORT. It stops the campaign.
"""

import json
import os
import sys
from typing import Any

import grpc
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.json_format import MessageToDict
from google.protobuf.message_factory import GetMessageClass
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase


def main() -> None:
    channel = grpc.insecure_channel(sys.argv[1], options=[("grpc.enable_http_proxy", 0)])
    pool = DescriptorPool(ProtoReflectionDescriptorDatabase(channel))
    token = [("authorization", f"Bearer {os.environ['TQS_TOKEN']}")]

    def call(service: str, name: str, metadata: list[tuple[str, str]], **fields: str) -> Any:
        method = pool.FindServiceByName(service).FindMethodByName(name)
        request, response = GetMessageClass(method.input_type), GetMessageClass(method.output_type)
        stub = channel.unary_unary(f"/{service}/{name}", request.SerializeToString, response.FromString)
        return MessageToDict(stub(request(**fields), metadata=metadata))

    findings = call("tqs.v1.Campaign", "ListFindings", token)["findings"]
    answers = {
        "health": call("grpc.health.v1.Health", "Check", []),
        "status": call("tqs.v1.Campaign", "GetStatus", token),
        "finding": call("tqs.v1.Campaign", "GetFinding", token, id=findings[0]["id"]),
        "stop": call("tqs.v1.Campaign", "Stop", token),
    }
    print(json.dumps(answers))


if __name__ == "__main__":
    main()
