"""Trains the network that reads a line, and says where along it there is text: reader.py FOLDER STEPS RATE

Its input is that of shared/redaction/text-screen/line-picture.ts. Where the folder has a trained finder, what that
takes for text in the backgrounds is learned as none.
"""

import sys
from pathlib import Path
from typing import Iterator

import cv2
import numpy as np
import torch
from backgrounds import SIDE, Backgrounds, spread
from finder import SIFTED, Finder, neighbours, patches, stroke_cells
from lettering import Letterer, Line, burn, degrade
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional
from training import Pool, train

# After CTC's blank. The last stands for any other character.
ALPHABET = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.,:/-%+=()[]°?"
ROWS, STEP, STRETCH = 24, 4, 4 / 3
Place = tuple[np.ndarray, float, float, float]


class Reader(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleList([
            nn.Conv2d(1, 16, 4, 2, 1), nn.Conv2d(16, 48, 3, 2, 1), nn.Conv2d(48, 64, 3, (2, 1), 1), nn.Conv2d(64, 96, 3, 1, (0, 1)),
            *(nn.Conv2d(96, 96, (1, 3), 1, (0, reach), (1, reach)) for reach in (1, 2, 4)),
            nn.Conv2d(96, len(ALPHABET) + 2, 1),
        ])
        self.norms = nn.ModuleList(nn.BatchNorm2d(layer.out_channels, momentum=0.03) for layer in self.layers[:-1])

    def forward(self, features: Tensor) -> Tensor:
        for at, (layer, norm) in enumerate(zip(self.layers, self.norms)):
            features = norm(layer(features)).relu() + features if at > 3 else norm(layer(features)).relu()
        return self.layers[-1](features)[:, :, 0]


def line_picture(image: np.ndarray, left: float, middle: float, height: float, columns: int, least: float) -> np.ndarray:
    down = 2 * height / ROWS
    across = down / STRETCH
    where = np.array([[across, 0, left + across / 2 - 0.5], [0, down, middle - height + down / 2 - 0.5]])
    picture = cv2.warpAffine(image, where, (columns, ROWS), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, borderMode=cv2.BORDER_REPLICATE)
    nearby = lambda values: cv2.blur(values[4:20].mean(0, keepdims=True), (25, 1), borderType=cv2.BORDER_REPLICATE)
    picture = picture - nearby(picture)
    deviation = nearby(np.abs(picture))
    return np.clip(picture / (deviation + 0.25 * deviation.max() + 0.1 * least), -4, 4)


def text_sample(line: Line, background: np.ndarray, lines: Pool[Line], columns: int, random: Generator):
    """A line with some room around it, whether each step is within it, and what it says if it can be read."""
    rows, length = line.ink.shape
    height = line.height * float(np.exp(random.normal(0, 0.09)))
    across = 2 * height / ROWS / STRETCH
    room = columns * across - (line.right - line.left)
    is_cut = room < 2
    left = line.left - (random.uniform(1, room - 1) if not is_cut else random.uniform(room - 10, 10))
    y, x = random.integers(SIDE - rows + 1), random.integers(SIDE)
    margin = int(columns * across) + 12
    image = np.pad(background[y : y + rows], ((0, 0), (0, length + 2 * margin)), "symmetric")[:, x : x + length + 2 * margin].copy()
    image *= random.choice([0, 0.2, 1, 1])
    ink = np.pad(line.ink, ((0, 0), (margin, margin)))
    for side in (-1, 1):
        if random.random() < 0.2:
            other = lines.take()
            scale, shift = line.height / other.height, side * line.height * random.uniform(1.35, 1.9)
            where = np.array([[scale, 0, margin + random.uniform(-40, 20)], [0, scale, line.middle + shift - other.middle * scale]])
            ink = np.maximum(ink, cv2.warpAffine(other.ink, where, ink.shape[::-1]))
    if random.random() < 0.12:
        slope = random.uniform(-1, 1) * min(0.2, 0.6 * line.height / length)
        ink = cv2.warpAffine(ink, np.array([[1, -slope, slope * line.middle], [slope, 1, -slope * ink.shape[1] / 2]]), ink.shape[::-1])
    own = slice(margin - 30, margin + length + 30) if margin > 30 else slice(None)
    is_legible = burn(image[:, own], np.ascontiguousarray(ink[:, own]), random)
    image = degrade(image, random).astype(np.float32)
    # Text often touches the edge of its image.
    if random.random() < 0.1:
        image[: int(line.middle - line.height / 2)] = image[int(line.middle - line.height / 2)]
    middle = line.middle + random.normal(0, 0.09) * line.height
    picture = line_picture(image, left + margin, middle, height, columns, spread(random, 0.04, 0.14))
    centres = left + (np.arange(columns // STEP) + 0.5) * STEP * across
    within = (centres > line.left - across) & (centres < line.right + across)
    text = None if is_cut else "".join(letter if letter in ALPHABET else "?" for letter in " ".join(line.text.upper().split()))
    if not is_legible:
        return None
    if random.random() < 0.15:
        down, along = [(-1, -1), (-1, -1), (1, -1), (-1, 1)][random.integers(4)]
        return picture[::down, ::along], within[::along], None
    return picture, within, text


def lookalike(image: np.ndarray, finder: Finder | None, random: Generator) -> Place:
    """A background, and the place in it that is most like text."""
    image, least = degrade(image, random).astype(np.float32), spread(random, 0.04, 0.14)
    cells = stroke_cells(image, least)
    if cells.sum() < 2:
        return image, *random.uniform(0, SIDE, 2), spread(random, 5, 16)
    if finder is None:
        y, x = np.argwhere(cells)[random.integers(cells.sum())] * 4 + 2.0
        return image, x, y, spread(random, 5, 16)
    with torch.no_grad():
        features = patches(image, cells, least)
        rough = finder.sieve(features, cells[None])[:, 0]
        passed = functional.pad(rough >= min(SIFTED, float(rough.max())), (1, 0))[neighbours(cells[None], 1)].any(1)
        cells[cells] = passed.numpy()
        found = finder.locator(features[passed], cells[None]).numpy()
    best = found[:, 0].argmax()
    (y, x), (_, vertical, right, down, size) = np.argwhere(cells)[best] * 4 + 2.0, found[best]
    height = float(np.clip(9 * np.exp(size), 5, 18))
    return (np.ascontiguousarray(image.T), y, x + 4 * right, height) if vertical > 0 else (image, x, y + 4 * down, height)


def blank_sample(place: Place, columns: int, random: Generator):
    image, x, y, height = place
    height *= float(np.exp(random.normal(0, 0.1)))
    left = x - random.uniform(0.2, 0.8) * columns * 2 * height / ROWS / STRETCH
    picture = line_picture(image, left, y + random.normal(0, 0.1) * height, height, columns, spread(random, 0.04, 0.14))
    return picture[:: random.choice([1, -1]), :: random.choice([1, -1])] * random.choice([1, -1]), np.zeros(columns // STEP, bool), ""


def losses(reader: Reader, folder: Path, random: Generator) -> Iterator[Tensor]:
    finder = None
    if (folder / "finder.pt").exists():
        finder = Finder().eval()
        finder.load_state_dict(torch.load(folder / "finder.pt"))
    letterer = Letterer(folder / "fonts", random)
    backgrounds = Pool(Backgrounds(folder / "images", random).make, random, 2000, 0.03)
    lines = Pool(lambda: letterer.draw(spread(random, 5.5, 17)), random, 20000, 0.35)
    places = Pool(lambda: lookalike(backgrounds.take(), finder, random), random, 1500, 0.15)
    waiting: dict[int, list[Line]] = {96: [], 176: [], 288: []}
    confusing: list[Place] = []
    while True:
        line = lines.take()
        needed = (line.right - line.left) / line.height * ROWS / 2 * STRETCH * 1.1
        columns = next((columns for columns in waiting if needed < columns), random.choice([96, 176, 288, 288]))
        waiting[columns].append(line)
        if len(waiting[columns]) < 3600 // columns:
            continue
        texts = [sample for line in waiting[columns] if (sample := text_sample(line, backgrounds.take(), lines, columns, random))]
        waiting[columns] = []
        chosen = [confusing[random.integers(len(confusing))] if len(confusing) > 30 and at % 3 == 0 else places.take() for at in range(1100 // columns)]
        pictures, within, said = zip(*texts, *(blank_sample(place, columns, random) for place in chosen))
        batch = torch.from_numpy(np.stack(pictures).astype(np.float32))[:, None].contiguous(memory_format=torch.channels_last)
        output = reader(batch)
        confusing = [*confusing, *(place for at, place in enumerate(chosen) if at % 3 and output[len(texts) + at, -1].max() > 0)][-1500:]
        known = [at for at, text in enumerate(said) if text is not None]
        classes = torch.tensor([ALPHABET.index(letter) + 1 for at in known for letter in said[at]], dtype=torch.long)
        chances = output[known, :-1].permute(2, 0, 1).log_softmax(2)
        misread = functional.ctc_loss(chances, classes, [len(chances)] * len(known), [len(said[at]) for at in known], reduction="sum", zero_infinity=True)
        misplaced = functional.binary_cross_entropy_with_logits(output[:, -1], torch.from_numpy(np.stack(within)).float())
        yield torch.stack([misread / max(len(classes), 50), 2 * misplaced])


if __name__ == "__main__":
    folder, steps, network = Path(sys.argv[1]), int(sys.argv[2]), Reader().to(memory_format=torch.channels_last)
    train(network, losses(network, folder, np.random.default_rng(steps)), steps, float(sys.argv[3]), folder / "reader.pt")
