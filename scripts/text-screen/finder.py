"""Trains the networks that find lines of text: finder.py FOLDER STEPS RATE

They see only the cells of 4 x 4 pixels that hold a thin stroke, as in shared/redaction/text-screen/finder.ts.
"""

import sys
from pathlib import Path
from typing import Iterator

import cv2
import numpy as np
import torch
from backgrounds import SIDE, Backgrounds, spread
from lettering import Letterer, Line, burn, degrade
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional
from training import Pool, train

CELLS = SIDE // 4
CENTRES = np.arange(CELLS) * 4 + 2.0
BORDER = 4
BATCH = 4
SIFTED = -1.0


def stroke_cells(image: np.ndarray, least: float) -> np.ndarray:
    padded = np.pad(image, 2, "edge")
    relief = np.zeros_like(image)
    for a, b in ((padded[2:-2, :-4], padded[2:-2, 4:]), (padded[:-4, 2:-2], padded[4:, 2:-2])):
        relief = np.maximum(relief, np.maximum(image - np.maximum(a, b), np.minimum(a, b) - image))
    return cv2.dilate(relief, np.ones((4, 4)), anchor=(0, 0))[::4, ::4] > least


def patches(image: np.ndarray, cells: np.ndarray, least: float) -> Tensor:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(image, 2, "edge"), (8, 8))[::4, ::4]
    pixels = torch.from_numpy(windows[cells].reshape(-1, 64))
    span = pixels.amax(1, keepdim=True) - pixels.amin(1, keepdim=True)
    return torch.cat([(pixels - pixels.mean(1, keepdim=True)) * 4 / (span + least), 4 * span / (span + 4 * least) - 2], 1)


def neighbours(cells: np.ndarray, reach: int) -> Tensor:
    """For each chosen cell, the numbers of the nine around it, from 1. One that is not chosen is 0."""
    chosen = np.pad(cells, ((0, 0), (BORDER, BORDER), (BORDER, BORDER))).ravel()
    places = np.flatnonzero(chosen)
    numbers = np.zeros(len(chosen), np.int64)
    numbers[places] = np.arange(1, len(places) + 1)
    steps = [reach * (y * (cells.shape[2] + 2 * BORDER) + x) for y in (-1, 0, 1) for x in (-1, 0, 1)]
    return torch.from_numpy(numbers[places[:, None] + steps])


class SparseNetwork(nn.Module):
    def __init__(self, widths: list[int], reaches: list[int], outputs: int) -> None:
        super().__init__()
        self.reaches = reaches
        hidden = [nn.Linear(9 * before, after) for before, after in zip(widths, widths[1:])]
        self.layers = nn.ModuleList([nn.Linear(65, widths[0]), *hidden, nn.Linear(widths[-1], outputs)])
        self.norms = nn.ModuleList(nn.BatchNorm1d(width, momentum=0.02) for width in widths)

    def forward(self, features: Tensor, cells: np.ndarray) -> Tensor:
        for layer, norm, reach in zip(self.layers, self.norms, [0, *self.reaches]):
            if reach:
                features = functional.pad(features, (0, 0, 1, 0)).index_select(0, neighbours(cells, reach).ravel()).view(len(features), -1)
            features = norm(layer(features)).relu()
        return self.layers[-1](features)


class Finder(nn.Module):
    """The sieve is small, and drops most cells. The locator says of the rest: text, upright, where, and how high."""

    def __init__(self) -> None:
        super().__init__()
        self.sieve = SparseNetwork([16, 16, 8], [1, 2], 1)
        self.locator = SparseNetwork([32, 32, 32, 32, 32], [1, 1, 2, 3], 5)


def add_line(image: np.ndarray, truth: np.ndarray, line: Line, x: int, y: int, random: Generator) -> None:
    """`truth` has for each cell: text, weight, vertical, the offsets to the line's middle in x and y, and its height."""
    ink, slope = line.ink, 0.0
    if random.random() < 0.3:
        ink, line = ink[::-1, ::-1], Line("", ink, line.height, line.middle, ink.shape[1] - line.right, ink.shape[1] - line.left)
    if random.random() < 0.1:
        slope = random.uniform(-1, 1) * min(0.2, line.height / ink.shape[1])
        ink = cv2.warpAffine(ink, np.array([[1, 0, 0], [slope, 1, -slope * ink.shape[1] / 2]]), ink.shape[::-1])
    middle = y + line.middle + slope * (CENTRES - x - ink.shape[1] / 2)
    ink = np.ascontiguousarray(ink[max(0, -y) : max(0, SIDE - y), max(0, -x) : max(0, SIDE - x)])
    if ink.size == 0:
        return
    is_legible = burn(image[max(0, y) :, max(0, x) :][: ink.shape[0], : ink.shape[1]], ink, random)
    if line.height > 24:
        return
    offset = middle - CENTRES[:, None]
    across, along = np.abs(offset) - line.height / 2, np.maximum(x + line.left - CENTRES, CENTRES - x - line.right)
    truth[1][(across < 3 + 0.3 * line.height) & (along < 5) & (truth[0] == 0)] = 0
    inside = (across < 1) & (along < 1.5)
    if is_legible and 4.8 < line.height < 18:
        length = (min(SIDE, x + line.right) - max(0, x + line.left)) / line.height
        truth[0][inside], truth[1][inside], truth[4][inside] = 1, 1 if length > 1.3 else 0.5, offset[inside] / 4
        truth[2][inside], truth[3][inside], truth[5][inside] = 0 if length > 1.3 else 0.5, 0, np.log(line.height / 9)


def turned(image: np.ndarray, truth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    truth = truth.transpose(0, 2, 1)[[0, 1, 2, 4, 3, 5]]
    truth[2] = 1 - truth[2]
    return np.ascontiguousarray(image.T), truth


def sample(background: np.ndarray, lines: Pool[Line], random: Generator) -> tuple[np.ndarray, np.ndarray, float]:
    image, truth = background[:: random.choice([1, -1]), :: random.choice([1, -1])].copy(), np.zeros((6, CELLS, CELLS), np.float32)
    truth[1] = 1
    if random.random() < 0.2:
        image *= spread(random, 0.1, 1)
    for _ in range(random.choice([0, 1, 1, 2])):
        x, y = int(random.integers(-20, 150)), int(random.integers(-15, 60))
        while y < SIDE:
            line = lines.take()
            rows, columns = (slice(max(0, start // 4), max(0, (start + size) // 4 + 1)) for start, size in zip((y, x), line.ink.shape))
            if not (truth[0, rows, columns] * (truth[2, rows, columns] > 0.7)).any():
                add_line(image, truth, line, x, y, random)
            # Devices set lines close together.
            if random.random() < 0.4:
                y += int(line.height * 2.2 + random.uniform(0, 4))
            else:
                x, y = int(random.integers(-20, 220)), y + int(line.height * 3 + random.uniform(8, 90))
        image, truth = turned(image, truth)
    if random.random() < 0.4:
        image, truth = turned(image, truth)
    return degrade(image, random).astype(np.float32), truth, spread(random, 0.04, 0.14)


def text_loss(scores: Tensor, truth: Tensor, text_weight: float) -> Tensor:
    each = functional.binary_cross_entropy_with_logits(scores, truth[:, 0], truth[:, 1], reduction="none", pos_weight=torch.tensor(text_weight))
    return each.sum() / 500


def losses(finder: Finder, folder: Path, random: Generator) -> Iterator[Tensor]:
    letterer = Letterer(folder / "fonts", random)
    backgrounds = Pool(Backgrounds(folder / "images", random).make, random, 2000, 0.25)
    lines = Pool(lambda: letterer.draw(spread(random, 4.8, 17) if random.random() < 0.94 else spread(random, 18, 50)), random, 8000, 0.15)
    confusing: list[np.ndarray] = []
    while True:
        chosen = [confusing[random.integers(len(confusing))] if len(confusing) > 50 and at == 0 else backgrounds.take() for at in range(BATCH)]
        samples = [sample(background, lines, random) for background in chosen]
        cells = np.stack([stroke_cells(image, least) for image, _, least in samples])
        if cells.sum() < 50:
            continue
        features = torch.cat([patches(image, own, least) for (image, _, least), own in zip(samples, cells)])
        truth = torch.from_numpy(np.stack([truth for _, truth, _ in samples]).transpose(0, 2, 3, 1)[cells])
        rough = finder.sieve(features, cells)[:, 0]
        passed = functional.pad(rough.detach() > SIFTED, (1, 0))[neighbours(cells, 1)].any(1)
        kept = cells.copy()
        kept[cells] = passed.numpy()
        if passed.sum() < 2:
            continue
        found, known = finder.locator(features[passed], kept), truth[passed]
        wrong = np.bincount(np.nonzero(kept)[0], ((found[:, 0] > 0) & (known[:, 0] == 0) & (known[:, 1] > 0)).numpy(), BATCH)
        confusing = [*confusing, *(chosen[at] for at in range(1, BATCH) if wrong[at] > 5)][-1500:]
        text, place = found[known[:, 0] > 0], known[known[:, 0] > 0]
        vertical = place[:, 2]
        misplaced = vertical * (text[:, 2] - place[:, 3]).abs() + (1 - vertical) * (text[:, 3] - place[:, 4]).abs()
        yield torch.stack([
            text_loss(rough, truth, 1.5), text_loss(found[:, 0], known, 1.0),
            functional.binary_cross_entropy_with_logits(text[:, 1], vertical, reduction="sum") / 1500,
            (misplaced * (vertical != 0.5)).sum() / 1000, (text[:, 4] - place[:, 5]).abs().sum() / 600,
        ])


if __name__ == "__main__":
    folder, steps, network = Path(sys.argv[1]), int(sys.argv[2]), Finder()
    train(network, losses(network, folder, np.random.default_rng(steps)), steps, float(sys.argv[3]), folder / "finder.pt")
