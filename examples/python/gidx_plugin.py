"""Serves one builder with integer options over the gidx plugin protocol.

It needs grpcio and protobuf. The messages come from plugin.binpb, which is
plugins/proto/v1/plugin.proto compiled, so nothing has to be generated.
"""

import json
import os
import sys
import threading
import time
from array import array
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator

import grpc
from google.protobuf import descriptor_pb2, message_factory

Options = dict[str, int]

_CHUNK = 1 << 15  # symbols in a message
_PACKAGE = "gidx.plugin.v1."
_MESSAGES = message_factory.GetMessages([
    descriptor_pb2.FileDescriptorProto.FromString(
        Path(__file__).with_name("plugin.binpb").read_bytes())
])


class OptionError(Exception):
    """Says what is wrong with an option."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(problem)
        self.option = option


class Grammar:
    """Symbol b below 256 is the byte b, and rule i defines 256 + i."""

    def __init__(self) -> None:
        self.rhs = array("I")
        self.ends = array("I")
        self.start = array("I")

    def add(self, *symbols: int) -> int:
        """Appends a rule and returns the symbol that it defines."""
        self.rhs.extend(symbols)
        self.ends.append(len(self.rhs))
        return 255 + len(self.ends)


def log(level: str, message: str, **fields: object) -> None:
    """Writes a line to the host's log."""
    line = json.dumps({"@level": level, "@message": message, **fields})
    print(line, file=sys.stderr, flush=True)


def _message(name: str) -> Any:
    return _MESSAGES[_PACKAGE + name]


def _handler(kind: Any, call: Callable[[Any, Any], Any], takes: str) -> Any:
    return kind(call, _message(takes).FromString,
                lambda reply: reply.SerializeToString())


def _options(choice: Any) -> Options:
    return {name: value.integer for name, value in choice.options.items()}


def _chunks(grammar: Grammar) -> Iterator[Any]:
    for name, symbols in (("ARRAY_RHS", grammar.rhs),
                          ("ARRAY_ENDS", grammar.ends),
                          ("ARRAY_START", grammar.start)):
        if sys.byteorder == "big":
            symbols.byteswap()
        for at in range(0, len(symbols), _CHUNK):
            data = symbols[at:at + _CHUNK].tobytes()
            yield _message("Reply")(chunk={"array": name, "data": data})


def serve(
    name: str,
    doc: str,
    options: dict[str, tuple[int, str]],
    validate: Callable[[Options], None],
    build: Callable[[Iterable[bytes], Options], Grammar],
) -> None:
    """Answers the host until it is done.

    Each option has a default and a line of help. Build gets the documents end
    to end, in pieces; taking one tells the host that the plugin is alive.
    """
    if os.environ.get("GIDX_PLUGIN") != "gidx-pipe":
        sys.exit("This is a plugin, which gidx-pipe starts.")

    def on_describe(_request: Any, _context: Any) -> Any:
        return _message("Description")(implementations=[{
            "stage": "STAGE_BUILDER", "name": name, "doc": doc,
            "options": [
                {"name": key, "default_value": {"integer": value}, "doc": line}
                for key, (value, line) in options.items()
            ],
        }])

    def on_validate(choice: Any, _context: Any) -> Any:
        try:
            validate(_options(choice))
        except OptionError as error:
            return _message("Verdict")(problem=str(error), option=error.option)
        return _message("Verdict")()

    def on_build(requests: Iterator[Any], _context: Any) -> Iterator[Any]:
        chosen = _options(next(requests).start.choice)
        began = time.monotonic()
        grammar = build((request.text.data for request in requests), chosen)
        log("debug", "built", rules=len(grammar.ends),
            seconds=round(time.monotonic() - began, 3))
        yield from _chunks(grammar)

    unary = grpc.unary_unary_rpc_method_handler
    streaming = grpc.stream_stream_rpc_method_handler
    _listen({
        "Describe": _handler(unary, on_describe, "Empty"),
        "Validate": _handler(unary, on_validate, "Choice"),
        "Build": _handler(streaming, on_build, "Request"),
    })


def _listen(calls: dict[str, Any]) -> None:
    done = threading.Event()

    def on_shutdown(_request: bytes, _context: Any) -> bytes:
        done.set()
        return b""

    server = grpc.server(ThreadPoolExecutor(), handlers=[
        grpc.method_handlers_generic_handler(_PACKAGE + "Plugin", calls),
        grpc.method_handlers_generic_handler("plugin.GRPCController", {
            "Shutdown": grpc.unary_unary_rpc_method_handler(on_shutdown),
        }),
    ])
    path = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_insecure_port("unix:" + path)
    server.start()
    print(f"1|1|unix|{path}|grpc", flush=True)
    done.wait()
    server.stop(grace=0.1).wait()
