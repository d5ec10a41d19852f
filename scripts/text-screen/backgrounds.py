"""Images without text: real scans and photographs, and drawn things that could be taken for lettering."""

from pathlib import Path
from typing import Callable

import cv2
import nibabel
import nrrd
import numpy as np
from numpy.random import Generator

SIDE = 256
VOLUMES = """lung1_image.nrrd lung2_image.nrrd lung1_image.nrrd lung2_image.nrrd brain1_image.nrrd brain2_image.nrrd
    breast1_image.nrrd example_ct.nii.gz example_ct.nii.gz example_ct_sm.nii.gz example_mr_sm.nii.gz
    ct_brain_atlas_1mm.nii.gz inia19-t1-brain.nii.gz aal.nii.gz S0_10slices.nii.gz example4d.nii.gz""".split()
PHOTOGRAPHS = """brick.png camera.png cell.png chelsea.png coffee.png coins.png grass.png gravel.png horse.png ihc.png
    ihc.png hubble_deep_field.jpg microaneurysms.png moon.png phantom.png retina.jpg""".split()


def spread(random: Generator, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(low * (high / low) ** random.random())


def noise(random: Generator, across: float, down: float | None = None) -> np.ndarray:
    """Smooth noise whose grains are so many pixels wide and high."""
    grid = random.standard_normal((int(SIDE / (down or across)) + 2, int(SIDE / across) + 2), np.float32)
    return cv2.resize(grid, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)


def to_unit(image: np.ndarray) -> np.ndarray:
    low, high = np.percentile(image[::3, ::3], [0, 99.5])
    return ((image - low) / max(high - low, 0.2 * np.ptp(image), 1e-6)).astype(np.float32)


def draw_row(canvas: np.ndarray, random: Generator) -> None:
    """Like things in a row: inserts of a phantom, teeth, staples, ticks, bars, wires."""
    size, kind, count = spread(random, 2, 16), random.integers(8), random.integers(2, 26)
    pitch, jitter = size * random.uniform(0.4, 2.2) + 1.5, random.choice([0, 0, 0.08, 0.25])
    x, y = random.uniform(0, SIDE, 2)
    slope, level, width = random.choice([0, 0, random.normal(0, 0.25)]), random.uniform(0.3, 1), int(random.integers(1, 3))
    style, growth = int(random.choice([cv2.LINE_8, cv2.LINE_AA])), random.choice([1, 1, 0.93])
    ink, aspect = int(255 * level), random.uniform(0.4, 1)
    if kind == 2:
        count = max(count, 5)
    for step in range(count):
        size, pitch = size * growth, pitch * growth
        x, y = x + pitch * (1 + jitter * random.normal()), y + pitch * slope + jitter * size * random.normal() / 2
        at, half = np.array([x, y]).astype(int), max(1, int(size / 2 * (1 + jitter * random.normal())))
        if kind < 3:
            cv2.ellipse(canvas, at, (max(1, int(half * aspect)), half), 0, 0, 360, ink, width if kind == 2 else -1, style)
        elif kind == 3:
            cv2.rectangle(canvas, at - [int(pitch / 4), half], at + [int(pitch / 4), half], ink, -1)
        elif kind == 4:
            cv2.line(canvas, at, at + [0, half * (2 if step % 5 == 0 else 1)], ink, width)
            if aspect > 0.7:
                cv2.line(canvas, at, at + [int(pitch) + 1, 0], ink, width)
        elif kind == 5:
            cv2.line(canvas, at, at + [half, 0], ink, width)
        elif kind == 6:
            turn = 1 - 2 * (step % 2)
            cv2.line(canvas, at + [0, half * turn], at + [int(pitch), -half * turn], ink, width, style)
        else:
            cv2.line(canvas, at - [0, half], at + [int(half * (aspect - 0.7)), half], ink, width, style)


def draw_curve(canvas: np.ndarray, random: Generator) -> None:
    """A trace, a tube, an outline, a grid or a frame."""
    kind, ink, width = random.integers(5), int(random.integers(80, 256)), int(random.integers(1, 4))
    a, b = random.integers(0, SIDE, (2, 2))
    if kind == 0:
        x, period = np.arange(SIDE), random.uniform(10, 70)
        waves = sum(random.normal(0, 9) * np.exp(-(((x % period) - random.uniform(0, period)) / spread(random, 0.7, 5)) ** 2) for _ in range(4))
        cv2.polylines(canvas, [np.stack([x, a[1] + waves + random.normal(0, 0.5, SIDE)], 1).astype(np.int32)], False, ink, 1)
    elif kind == 1:
        angles = np.cumsum(random.normal(0, spread(random, 0.05, 0.7), 120))
        points = a + np.cumsum(2 * np.stack([np.cos(angles), np.sin(angles)], 1), 0)
        cv2.polylines(canvas, [points.astype(np.int32)], False, ink, width, cv2.LINE_AA)
    elif kind == 2:
        cv2.ellipse(canvas, a, b // 3 + 2, 0, 0, 360, ink, width, cv2.LINE_AA)
    elif kind == 3:
        cv2.rectangle(canvas, a, b, ink, width)
    else:
        part, pitch = canvas[a[1] : a[1] + b[1], a[0] : a[0] + b[0]], int(random.integers(4, 24))
        part[::pitch] = part[:, ::pitch] = ink


class Backgrounds:
    def __init__(self, folder: Path, random: Generator) -> None:
        self.random = random
        files = {path.name: path for path in sorted(folder.rglob("*"))}
        volumes = {name: self.read_volume(files[name]) for name in set(VOLUMES)}
        self.volumes = [volumes[name] for name in VOLUMES]
        self.photographs = [cv2.imread(str(files[name])).astype(np.float32) for name in PHOTOGRAPHS]

    @staticmethod
    def read_volume(path: Path) -> np.ndarray:
        data = nrrd.read(str(path))[0] if path.suffix == ".nrrd" else np.asarray(nibabel.load(path).dataobj)
        return np.ascontiguousarray((data[..., 0] if data.ndim == 4 else data).T, np.float32)

    def slice(self) -> np.ndarray:
        random = self.random
        volume = self.volumes[random.integers(len(self.volumes))]
        axis = random.choice([0, 0, 0, 1, 2]) if len(volume) > 40 else 0
        at, depth = int(volume.shape[axis] * random.uniform(0.1, 0.9)), random.choice([1, 1, 1, 1, 6, 40])
        slab = np.moveaxis(volume, axis, 0)[at : at + depth]
        image = slab.max(0) if random.random() < 0.4 else slab.mean(0)
        if axis and len(volume) < volume.shape[1] / 2:
            image = cv2.resize(image, None, fx=1, fy=random.uniform(1, 4))
        return np.rot90(image, random.integers(4))

    def fit(self, image: np.ndarray, zoom: float) -> np.ndarray:
        """A part of the image, which is tiled if it is small, as in a mosaic."""
        random = self.random
        if random.random() < 0.3:
            turn = cv2.getRotationMatrix2D((image.shape[1] / 2, image.shape[0] / 2), random.uniform(0, 90), 1)
            image = cv2.warpAffine(image, turn, image.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
        method = cv2.INTER_AREA if zoom < 1 else random.choice([cv2.INTER_CUBIC, cv2.INTER_CUBIC, cv2.INTER_NEAREST])
        image = cv2.resize(image, [max(4, int(side * zoom)) for side in image.shape[::-1]], interpolation=int(method))
        image = np.tile(image, [-(-SIDE // side) for side in image.shape])
        y, x = (random.integers(side - SIDE + 1) for side in image.shape)
        return image[y : y + SIDE, x : x + SIDE]

    def scan(self) -> np.ndarray:
        return self.fit(self.slice(), self.random.choice([1, spread(self.random, 0.2, 1.8)]))

    def mosaic(self) -> np.ndarray:
        random = self.random
        volume, side = self.volumes[random.integers(len(self.volumes))], int(spread(random, 7, 64))
        count, turns, margin = -(-SIDE // side), random.integers(4), int(side * random.uniform(0, 0.25))
        places = np.linspace(0, len(volume) - 1, count * count).astype(int)
        step = max(1, volume.shape[1] // (4 * side))
        small = {at: cv2.resize(volume[at, ::step, ::step], (side - 2 * margin,) * 2, interpolation=cv2.INTER_AREA) for at in set(places)}
        tiles = [np.pad(np.rot90(small[at], turns), margin, "minimum") for at in places]
        return np.block([tiles[row * count : (row + 1) * count] for row in range(count)])[:SIDE, :SIDE]

    def photograph(self) -> np.ndarray:
        image = self.photographs[self.random.integers(len(self.photographs))][..., self.random.integers(3)]
        return self.fit(np.ascontiguousarray(image), spread(self.random, 0.25, 1.5))

    def texture(self) -> np.ndarray:
        """Speckle, bone, vessels, cells and masks, within an outline."""
        random = self.random
        grain = spread(random, 1, 10)
        field = noise(random, grain * spread(random, 1, 3), grain) + random.random() * noise(random, grain * 3)
        shapes = [field, np.abs(field), np.exp(-field**2 * 12), field > random.uniform(0, 2), np.clip(field - 1, 0, 1)]
        shaped = shapes[random.integers(len(shapes))].astype(np.float32)
        outline = noise(random, spread(random, 20, 120), spread(random, 8, 120))
        inside = [outline > 0, np.abs(outline) < 0.25, np.clip(outline + 1, 0, 2), np.ones_like(outline)][random.integers(4)]
        return (shaped + random.choice([0, 1, 3])) * inside

    def plain(self) -> np.ndarray:
        return noise(self.random, spread(self.random, 40, 300)) * self.random.choice([0, 1])

    def make(self) -> np.ndarray:
        random = self.random
        kinds: list[Callable[[], np.ndarray]] = [self.scan, self.mosaic, self.photograph, self.texture, self.plain]
        image = to_unit(kinds[random.choice(5, p=[0.5, 0.07, 0.13, 0.2, 0.1])]())
        if random.random() < 0.3:
            low = random.uniform(0, 0.6)
            image = to_unit(np.clip(image, low, low + random.uniform(0.15, 0.6)))
        if random.random() < 0.2:
            image += random.uniform(0.5, 3) * (image - cv2.GaussianBlur(image, (0, 0), spread(random, 1, 4)))
        if random.random() < 0.35:
            canvas = np.zeros((SIDE, SIDE), np.uint8)
            for _ in range(random.integers(2, 14)):
                (draw_row if random.random() < 0.7 else draw_curve)(canvas, random)
            drawn = np.rot90(canvas, random.integers(4)) / np.float32(255)
            if random.random() < 0.5:
                drawn = cv2.GaussianBlur(drawn, (0, 0), random.uniform(0.4, 1.2))
            image = image * random.uniform(0.1, 1) + drawn * random.choice([1, 1, -0.6])
        if random.random() < 0.35:
            grain = noise(random, random.uniform(1, 2.5)) * spread(random, 0.005, 0.12)
            image = [image + grain, np.hypot(image, grain), image * (1 + 2 * grain)][random.integers(3)]
        if random.random() < 0.08:
            image = image * (image > random.uniform(0.05, 0.6))
        return np.ascontiguousarray(image, np.float32)
