#!/usr/bin/python3
"""Writes the known answers that the Go tests hold the engine and the wavelets against.

Run it from the project's root, with Debian's python3-torch and python3-pywt. The tests need no Python.
"""
import json
from pathlib import Path

import numpy as np
import pywt
import torch

STEPS, BATCH, INPUTS, SIZE = 4, 2, 3, 5


def flat(tensor):
    return [float(f"{v:.7g}") for v in tensor.detach().flatten().tolist()]


def recurrent(layer):
    """Outputs and gradients of sum(output * seed). Matrices are transposed to inputs x outputs."""
    x = torch.randn(STEPS, BATCH, INPUTS, requires_grad=True)
    output = layer(x)[0]
    seed = torch.randn_like(output)
    (output * seed).sum().backward()
    weights = dict(layer.named_parameters())
    return {
        "x": flat(x), "dx": flat(x.grad), "output": flat(output), "seed": flat(seed),
        "weights": {name: flat(w.t()) for name, w in weights.items()},
        "gradients": {name: flat(w.grad.t()) for name, w in weights.items()},
    }


def bands(signal, wavelet, levels):
    """Each band rebuilt alone, to the signal's length."""
    parts = pywt.wavedec(signal, wavelet, mode="symmetric", level=levels)
    alone = ([p if i == keep else np.zeros_like(p) for i, p in enumerate(parts)] for keep in range(len(parts)))
    return [pywt.waverec(a, wavelet, mode="symmetric")[:len(signal)].round(10).tolist() for a in alone]


def main():
    torch.manual_seed(1)
    layers = {"lstm": torch.nn.LSTM(INPUTS, SIZE, 2), "gru": torch.nn.GRU(INPUTS, SIZE, bidirectional=True)}
    answers = {name: recurrent(layer) for name, layer in layers.items()}
    Path("internal/nn/testdata/pytorch.json").write_text(json.dumps(answers) + "\n")

    random, cases = np.random.default_rng(1), []
    for wavelet, length, levels in ("db1", 9, 2), ("db2", 28, 3), ("db3", 21, 3), ("db4", 30, 4), ("db4", 5, 2):
        signal = random.normal(size=length).round(3)
        cases.append({"wavelet": wavelet, "signal": signal.tolist(), "bands": bands(signal, wavelet, levels)})
    Path("predictors/internal/wavelet/testdata/pywavelets.json").write_text(json.dumps(cases) + "\n")


if __name__ == "__main__":
    main()
