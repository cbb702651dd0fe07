"""Round a trained separator or scout to 8 bits, in which it runs about twice as fast."""

import logging
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from onnxruntime.quantization import CalibrationDataReader, QuantType, quantize_static

from faam_review.core.arrays import Array


class _Examples(CalibrationDataReader):  # type: ignore[misc]
    def __init__(self, darknesses: Iterable[Array]) -> None:
        self._inputs = ({"darkness": darkness[None]} for darkness in darknesses)

    def get_next(self) -> dict[str, Array] | None:
        return next(self._inputs, None)


def in_eight_bits(weights: bytes, darknesses: Iterable[Array]) -> bytes:
    """`darknesses` are typical inputs, from which the range of each layer's values is taken."""
    with TemporaryDirectory() as folder:
        rounded = Path(folder, "rounded.onnx")
        copy = Path(folder, "copy.onnx")  # The library leaves files beside its input.
        copy.write_bytes(weights)
        logging.disable(logging.WARNING)  # It advises steps that a network of plain convolutions does not need.
        try:
            quantize_static(
                copy,
                rounded,
                _Examples(darknesses),
                per_channel=True,
                reduce_range=True,  # Processors without VNNI overflow on weights of a full 8 bits.
                activation_type=QuantType.QUInt8,
            )
        finally:
            logging.disable(logging.NOTSET)
        return rounded.read_bytes()
