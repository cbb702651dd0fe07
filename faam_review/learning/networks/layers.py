"""The step that most of our networks are built from. It needs only PyTorch."""

from torch import nn


def layer(
    inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1, folded: bool = False
) -> nn.Sequential:
    padding = (dilation * (size - 1) + 2 - stride) // 2
    conv = nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=folded)
    return nn.Sequential(conv, nn.Identity() if folded else nn.BatchNorm2d(outputs), nn.ReLU(True))
