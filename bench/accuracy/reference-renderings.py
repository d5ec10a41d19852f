"""Renders the middle frame of each image under FOLDER with pydicom and with dcmtk, for compare-renderings.ts.

Usage: reference-renderings.py FOLDER OUT. Writes raw 8-bit files to OUT and one JSON line for each.
"""

import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pydicom
from pydicom.pixels import apply_color_lut, apply_modality_lut, apply_voi, pixel_array
from pydicom.pixels.processing import apply_windowing

# Windowing through an unsigned 16-bit data set fixes pydicom's output range.
WHITE = 65535


def group(ds, index, sequence):
    owners = ds.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1]
    owners = [*owners, *ds.get("SharedFunctionalGroupsSequence", [])]
    return next((owner[sequence][0] for owner in owners if owner.get(sequence)), ds)


def first(value):
    return float(value[0] if isinstance(value, pydicom.multival.MultiValue) else value)


def window_of(ds, index, values):
    """The declared window, or else one over all values, which every renderer is then given."""
    voi = group(ds, index, "FrameVOILUTSequence")
    if voi.get("WindowWidth") and first(voi.WindowWidth) > 1:
        shape = voi.get("VOILUTFunction", "LINEAR")
        return {"center": first(voi.WindowCenter), "width": first(voi.WindowWidth), "function": shape}, True
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if values.dtype.kind == "f" and high - low < 2:
        return {"center": (low + high) / 2, "width": high - low or 1, "function": "LINEAR_EXACT"}, False
    return {"center": (low + high + 1) / 2, "width": high - low + 1, "function": "LINEAR"}, False


def grey(ds, index, stored):
    values = apply_modality_lut(stored, group(ds, index, "PixelValueTransformationSequence"))
    window, declared = None, True
    if ds.get("VOILUTSequence"):
        light = apply_voi(values.astype(np.int64), ds) / (2 ** ds.VOILUTSequence[0].LUTDescriptor[2] - 1)
    else:
        window, declared = window_of(ds, index, values)
        plain = pydicom.Dataset()
        plain.update({"PhotometricInterpretation": "MONOCHROME2", "BitsStored": 16, "PixelRepresentation": 0})
        plain.update({"WindowCenter": window["center"], "WindowWidth": window["width"], "VOILUTFunction": window["function"]})
        light = apply_windowing(values, plain) / WHITE
    inverted = ds.PhotometricInterpretation == "MONOCHROME1" or ds.get("PresentationLUTShape") == "INVERSE"
    return (1 - light if inverted else light), window, declared


def palette(ds, stored):
    tables = pydicom.Dataset({tag: ds[tag] for tag in ds.keys() if tag.group == 0x28})
    tables.file_meta = ds.file_meta
    tables.pop("PixelPresentation", None)
    colours = apply_color_lut(stored, tables)
    return colours / np.iinfo(colours.dtype).max


def with_pydicom(ds, index):
    stored = pixel_array(ds, index=index)
    if stored.ndim == 3:
        return stored / (2**ds.BitsStored - 1), None, True
    if ds.PhotometricInterpretation == "PALETTE COLOR":
        return palette(ds, stored), None, True
    light, window, declared = grey(ds, index, stored)
    if ds.get("PixelPresentation") == "COLOR" and "RedPaletteColorLookupTableData" in ds:
        coloured = stored >= ds.RedPaletteColorLookupTableDescriptor[1]
        light = np.where(coloured[..., None], palette(ds, stored), light[..., None])
    return light, window, declared


def with_dcmtk(path, ds, index, window, shape, out):
    """None where dcmtk cannot read the image. It is not asked for supplemental palettes or other VOI functions."""
    voi = ["+Ww", str(window["center"]), str(window["width"])] if window else ["+Wl", "1"] * ("VOILUTSequence" in ds)
    if not shutil.which("dcmj2pnm") or (window and (window["function"] != "LINEAR" or len(shape) == 3)):
        return None

    def succeeds(*command):
        return subprocess.run(command, capture_output=True).returncode == 0

    def render(source):
        return succeeds("dcmj2pnm", "-O", "+F", str(index + 1), *voi, source, out)

    # Without an offset table, dcmtk finds a later JPEG frame only by decoding those before it.
    plain = out.with_suffix(".dcm")
    if not (render(path) or (succeeds("dcmdjpeg", path, plain) and render(plain))):
        return None
    return out.read_bytes()[-int(np.prod(shape)) :]


def main(folder, out):
    warnings.simplefilter("ignore")
    for number, path in enumerate(sorted(path for path in folder.resolve().rglob("*") if path.is_file())):
        try:
            ds = pydicom.dcmread(path, force=True)
            if not any(keyword in ds for keyword in ("PixelData", "FloatPixelData", "DoubleFloatPixelData")):
                continue
            if "TransferSyntaxUID" not in ds.file_meta:
                ds.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian
            index = int(ds.get("NumberOfFrames") or 1) // 2
            light, window, declared = with_pydicom(ds, index)
        except Exception as error:
            print(f"pydicom cannot render {path}: {type(error).__name__}", file=sys.stderr)
            continue
        renderings = {
            "pydicom": np.rint(light * 255).astype(np.uint8).tobytes(),
            "dcmtk": with_dcmtk(path, ds, index, window, light.shape, out / "dcmtk.pnm"),
        }
        for tool, levels in renderings.items():
            if levels:
                raw = out / f"{number}.{tool}"
                raw.write_bytes(levels)
                print(json.dumps({"path": str(path), "tool": tool, "index": index, "raw": str(raw)} | ({} if declared else {"window": window})))


main(Path(sys.argv[1]), Path(sys.argv[2]))
