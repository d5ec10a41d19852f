"""Invented lines of text, drawn in many fonts and put into images as devices do it."""

import re
import string
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from backgrounds import spread
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

LABELS = Path(__file__).parent / "../../shared/redaction/labels/label-words.ts"
NOT_LATIN = re.compile(r"symbol|dings|D050000L|marlett|math|_I\.|_K\.|initials|dseg(?!14Classic-R)|unifont_|sample|hairline|thin|lohit", re.I)
BITMAP = re.compile(r"^(\d+x\d+B?|(helv|cour|tim|ncen)[RB]\d+|ter-u\d+[nb]_iso-8859-1)(-ISO8859-1)?\.pcf\.gz$")
COMMON = re.compile(r"DejaVu|Liberation|NimbusSans|FreeSans|tahoma|OpenSans-(Reg|Bold\.)|Carlito")
SCRIPTS = [(0x410, 0x44F, "DejaVuSans.ttf"), (0x391, 0x3A1, "DejaVuSerif.ttf"), (0x5D0, 0x5EA, "DejaVuSans.ttf"),
           (0x627, 0x63A, "DejaVuSans.ttf"), (0x4E00, 0x7FFF, "wqy-microhei.ttc"), (0x3041, 0x30F6, "wqy-microhei.ttc"),
           (0xAC00, 0xD7A3, "wqy-microhei.ttc"), (0x4E00, 0x7FFF, "unifont.otf"), (0x905, 0x939, "Lohit-Devanagari.ttf"),
           (0xE01, 0xE2E, "Garuda.ttf"), (0xC0, 0xFF, "DejaVuSans.ttf")]


@dataclass
class Line:
    text: str
    ink: np.ndarray
    """The height of capitals, and the row of their middle."""
    height: float
    middle: float
    left: float
    right: float


@lru_cache(3000)
def font_at(path: Path, size: int) -> tuple[ImageFont.FreeTypeFont, int]:
    """The font, and the height of its capitals."""
    font = ImageFont.truetype(str(path), size, layout_engine=ImageFont.Layout.BASIC)
    return font, -font.getbbox("H", anchor="ls")[1]


def bitmap_size(path: Path) -> int | None:
    for size in range(7, 35):
        try:
            return size if font_at(path, size)[1] >= 6 else None
        except OSError:
            continue
    return None


class Letterer:
    def __init__(self, folder: Path, random: Generator) -> None:
        self.random = random
        self.files = {path.name: path for path in sorted(folder.rglob("*")) if path.is_file()}
        outlines = [path for name, path in self.files.items() if re.search(r"\.[ot]t[fc]$", name) and not NOT_LATIN.search(name)]
        self.fonts = [path for path in outlines if self.has_letters(path)]
        self.common = [path for path in self.fonts if COMMON.search(path.name) and not re.search("Italic|Oblique|Light", path.name)]
        self.bitmaps = [(path, size) for name, path in self.files.items() if BITMAP.match(name) and (size := bitmap_size(path))]
        self.words = [word for word in self.files["american-english"].read_text().split() if word.isascii() and word.isalpha()]
        self.names = [word for word in self.words if word[0].isupper()]
        self.labels, self.units, self.quantities = (block.split() for block in re.findall(r"`([^`]+)`", LABELS.read_text()))

    @staticmethod
    def has_letters(path: Path) -> bool:
        try:
            return all(len({bytes(font_at(path, size)[0].getmask(letter)) for letter in "HQag4"}) == 5 for size in (20, 47))
        except OSError:
            return False

    def pick(self, items):
        return items[self.random.integers(len(items))]

    def characters(self, alphabet: str, least: int, most: int) -> str:
        return "".join(alphabet[at] for at in self.random.integers(len(alphabet), size=self.random.integers(least, most + 1)))

    def word(self) -> str:
        pick, digits = self.pick, lambda least, most: self.characters(string.digits, least, most)
        cased = lambda word: pick([word.upper(), word.upper(), word.capitalize(), word.lower()])
        number = lambda: digits(1, 3) + pick(["", "", "." + digits(1, 2)])
        unit = lambda: pick([str.lower, str.upper, lambda unit: unit[0].lower() + unit[1:].capitalize()])(pick(self.units))
        return pick([
            lambda: cased(pick(self.words)), lambda: cased(pick(self.names)), lambda: cased(pick(self.names)),
            lambda: cased(pick(self.labels)), lambda: cased(pick(self.labels)), lambda: pick("LRLRAPHFSI"),
            lambda: pick(string.ascii_uppercase) + pick([".", ""]), lambda: self.characters(string.ascii_uppercase, 2, 4),
            lambda: number() + pick(["", " "]) + unit(), lambda: pick(self.quantities) + pick([" ", ":", ": ", "=", ""]) + number(),
            lambda: pick("/.-:").join([digits(2, 2), digits(2, 2), digits(2, 4)]), lambda: digits(1, 9), number,
            lambda: self.characters(string.ascii_uppercase + string.digits * 2, 3, 9),
            lambda: self.characters(string.ascii_letters + string.digits + ".,:/-%+=()#^[]'*_<>@&", 2, 7) + pick(string.ascii_letters),
            lambda: pick(["[%s]", "(%s)"]) % cased(pick(self.labels + list("LRMF") * 30)),
        ])()

    def invent(self) -> str:
        words = [self.word() for _ in range(self.pick([1, 1, 2, 2, 3, 4]))]
        return "".join(word + self.pick([" "] * 8 + [", ", ": ", "^", "-", "  "]) for word in words[:-1]) + words[-1]

    def draw(self, height: float) -> Line:
        """A line whose capitals are about so many pixels high."""
        random, text = self.random, self.invent()[:26].strip()
        # A large line is often seen at a half or a quarter of its size.
        reduction = self.pick([1, 1, 2]) if height < 20 else 1
        path, size = self.pick(self.pick([self.common, self.fonts])), max(8, round(height * reduction / 0.71))
        if random.random() < 0.07:
            first, last, name = self.pick(SCRIPTS)
            text, path = "".join(map(chr, random.integers(first, last + 1, random.integers(2, 9)))), self.files[name]
        elif random.random() < 0.13:
            path, size = self.pick(self.bitmaps)
        font, capitals = font_at(path, size)
        capitals = capitals if text.isascii() and capitals > 3 else round(size * 0.75)
        spacing = random.uniform(0.05, 0.6) * capitals if random.random() < 0.08 else 0
        canvas = Image.new("L", (int(font.getlength(text) + spacing * len(text)) + 2 * capitals + 4, 3 * capitals))
        pen = ImageDraw.Draw(canvas)
        pen.fontmode = self.pick("1LL")
        for at, part in enumerate(text if spacing else [text]):
            pen.text((capitals + round(font.getlength(text[:at]) + at * spacing), 2 * capitals), part, 255, font, "ls")
        ink = np.asarray(canvas)
        scale = height / capitals if abs(np.log(height / capitals)) > 0.3 or random.random() < 0.15 else 1
        stretch = spread(random, 0.75, 1.3) if scale != 1 else 1
        if scale != 1:
            method = cv2.INTER_AREA if scale < 1 else self.pick([cv2.INTER_NEAREST, cv2.INTER_LINEAR])
            ink = cv2.resize(ink, None, fx=scale * stretch, fy=scale, interpolation=method)
        columns = np.flatnonzero(ink.max(0) > 40)
        if len(columns) == 0:
            return self.draw(height)
        return Line(text, ink, capitals * scale, ink.shape[0] / 2, columns[0], columns[-1] + 1)


def burn(behind: np.ndarray, ink: np.ndarray, random: Generator) -> bool:
    """Puts ink into a part of an image, in place. Says whether it is plainly legible there."""
    cover = ink.astype(np.float32) / 255
    if random.random() < 0.2:
        cover = cv2.GaussianBlur(cover, (0, 0), random.uniform(0.4, 0.9))
    if not (cover > 0.2).any():
        return False
    under = behind[cover > 0.1]
    level, style = float(under.mean()), random.random()
    texture = float(np.sqrt(((behind - cv2.blur(behind, (7, 7)))[cover > 0.1] ** 2).mean()))
    contrast = min(2, max(spread(random, 0.15, 1.5), texture * 7, float(under.std()) * 1.8))
    contrast *= 1 if random.random() < (0.9 if level < 0.5 else 0.3) else -1
    if style < 0.07:
        edge = np.roll(cover, (1, 1), (0, 1)) if style < 0.04 else cv2.dilate(cover, np.ones((3, 3)))
        behind += edge * (level - contrast * random.uniform(0.2, 1) - behind)
    elif style < 0.13:
        x, y, width, height = cv2.boundingRect(ink)
        margin = int(random.integers(1, 5))
        behind[max(0, y - margin) : y + height + margin, max(0, x - margin) : x + width + margin] = level - contrast * random.random()
    behind += cover * contrast if style > 0.85 else cover * (level + contrast - behind)
    is_lost = (np.sign(contrast) * (level + contrast - under) < 0.25 * abs(contrast)).mean() > 0.15
    return not is_lost and abs(contrast) * float(np.percentile(cover[cover > 0.1], 80)) > 3.5 * texture


def degrade(image: np.ndarray, random: Generator) -> np.ndarray:
    """What noise and lossy coding do to a whole image. Half come back as negatives."""
    if random.random() < 0.15:
        image = image + random.standard_normal(image.shape, np.float32) * spread(random, 0.003, 0.03)
    if random.random() < 0.25:
        low, span = image.min(), max(float(np.ptp(image)), 1e-3)
        coded = cv2.imencode(".jpg", ((image - low) / span * 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(30, 92))])[1]
        image = cv2.imdecode(coded, 0) * np.float32(span / 255) + low
    return image if random.random() < 0.55 else 1 - image
