"""A trained network as the file that `vision.onnx` runs."""

import copy
import io
from collections.abc import Mapping, Sequence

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
