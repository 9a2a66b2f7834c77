"""Comparing explorers' pictures by what they show, and not by how that was compressed."""

import io
import zlib

from PIL import Image


def pixels(ex):
    return zlib.crc32(Image.open(io.BytesIO(ex.png)).tobytes())
