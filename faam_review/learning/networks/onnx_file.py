"""A trained network as the file that `vision.onnx` runs, and back."""

import copy
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from faam_review.vision.onnx import FORMAT_VERSION

OPSET = 17


def onnx_file(
    network: nn.Module, examples: Mapping[str, Tensor], outputs: Sequence[str], free_axes: Mapping[int, str]
) -> bytes:
    """`examples` are the inputs, by name. The `free_axes` of every input and output may have any length."""
    traced = io.BytesIO()
    torch.onnx.export(
        copy.deepcopy(network).eval(),
        tuple(examples.values()),
        traced,
        dynamo=False,
        opset_version=OPSET,
        input_names=list(examples),
        output_names=outputs,
        dynamic_axes={name: dict(free_axes) for name in (*examples, *outputs)},
    )
    model = onnx.load_from_string(traced.getvalue())
    model.model_version = FORMAT_VERSION
    return bytes(model.SerializeToString())


def read_weights(path: Path, parts: Sequence[nn.Module]) -> None:
    """Into the `parts` of a network, in the order in which they run. Batch normalisation must be folded into them."""
    graph = onnx.load(path, load_external_data=False).graph
    arrays = {array.name: torch.tensor(onnx.numpy_helper.to_array(array)) for array in graph.initializer}
    layers = [layer for part in parts for layer in part.modules() if isinstance(layer, nn.Conv2d | nn.Linear)]
    nodes = [node for node in graph.node if node.op_type in ("Conv", "Gemm")]
    for layer, node in zip(layers, nodes, strict=True):
        layer.load_state_dict({"weight": arrays[node.input[1]], "bias": arrays[node.input[2]]})
