"""Writes the trained networks into the source: export.py FOLDER"""

import base64
import json
import sys
from pathlib import Path

import numpy as np
import torch
from finder import Finder, SparseNetwork
from reader import ALPHABET, Reader

TARGET = Path(__file__).parent / "../../shared/redaction/text-screen/networks/weights.generated.ts"


def encoded(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def layers_of(network: SparseNetwork | Reader) -> list[dict[str, object]]:
    """Each layer with its batch normalisation folded in, and its weights as bytes times a scale for each output."""
    stored = []
    for layer, norm in zip(network.layers, [*network.norms, None]):
        weights, biases = layer.weight.detach(), layer.bias.detach()
        weights = (weights.permute(0, 2, 3, 1) if weights.dim() == 4 else weights).flatten(1)
        if norm is not None:
            gain = norm.weight.detach() / (norm.running_var + norm.eps).sqrt()
            weights, biases = weights * gain[:, None], (biases - norm.running_mean) * gain + norm.bias.detach()
        scales = weights.abs().amax(1).clamp(min=1e-9) / 127
        stored.append({
            "biases": encoded(biases.numpy(), "<f4"), "scales": encoded(scales.numpy(), "<f4"),
            "weights": encoded((weights / scales[:, None]).round().numpy(), "i1"),
        })
    return stored


if __name__ == "__main__":
    folder, finder, reader = Path(sys.argv[1]), Finder(), Reader()
    finder.load_state_dict(torch.load(folder / "finder.pt"))
    reader.load_state_dict(torch.load(folder / "reader.pt"))
    networks = {"sieve": layers_of(finder.sieve), "locator": layers_of(finder.locator), "reader": layers_of(reader)}
    TARGET.write_text(
        "// Trained and written by scripts/text-screen; see CONTRIBUTING.md.\n"
        f"export const ALPHABET = {json.dumps(ALPHABET, ensure_ascii=False)};\n"
        "export const WEIGHTS: Record<'sieve' | 'locator' | 'reader', Record<'biases' | 'scales' | 'weights', string>[]> =\n"
        f"{json.dumps(networks, indent=2)};\n"
    )
