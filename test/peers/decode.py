"""Decodes each DICOM file that is named, and prints a JSON list: for each file its samples, or an error as text."""

import json
import sys
import warnings

import imagecodecs
import numpy
import pydicom
from pydicom.encaps import generate_frames
from pydicom.pixels import pixel_array
from pydicom.uid import JPEGBaseline8Bit, RLELossless

JPEG_XL = "1.2.840.10008.1.2.4.110"


def jpeg_xl_samples(dataset):
    """pydicom splits the frames, but has no decoder for JPEG XL."""
    frames = generate_frames(dataset.PixelData, number_of_frames=int(dataset.NumberOfFrames))
    samples = numpy.stack([imagecodecs.jpegxl_decode(frame) for frame in frames])
    # JPEG XL has no sign: the stream holds each whole cell in two's complement.
    return samples.view(f"i{samples.itemsize}") if dataset.PixelRepresentation else samples


def samples_of(path):
    dataset = pydicom.dcmread(path)
    syntax = dataset.file_meta.TransferSyntaxUID
    if syntax == JPEG_XL:
        return jpeg_xl_samples(dataset)
    # For JPEG-LS, pylibjpeg uses libjpeg, which shares no code with the product's CharLS.
    plugin = "pydicom" if syntax == RLELossless else "pylibjpeg" if syntax.is_compressed else ""
    return pixel_array(dataset, decoding_plugin=plugin, as_rgb=syntax == JPEGBaseline8Bit)


def decode(path):
    try:
        return samples_of(path).ravel().tolist()
    except Exception as error:
        return repr(error)


# pydicom warns where it has to work around a header that contradicts its stream.
warnings.simplefilter("error")
json.dump([decode(path) for path in sys.argv[1:]], sys.stdout)
