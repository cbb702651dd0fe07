"""Awkward scans, built from arrays."""

import io
import zlib

import cv2
import numpy as np
import tifffile
from PIL import Image

from faam_review.formats.scans import pages_of, read_scan

TONES = np.kron(np.array([[0, 90, 255], [200, 255, 40]], np.uint8), np.ones((32, 32), np.uint8))
"""Six squares of grey, 96 × 64 pixels in all, that show any turn or flip."""


def music(seed=0, size=(800, 400)):
    """Staves that are the same on every page, and notes that are not."""
    width, height = size
    rng = np.random.default_rng(seed)
    page = np.full((height, width), 235, np.uint8)
    for top in range(40, height - 60, 90):
        for line in range(5):
            cv2.line(page, (20, top + 10 * line), (width - 20, top + 10 * line), 30, 1)
        for x in rng.integers(30, width - 30, width // 30).tolist():
            y = top + 5 * int(rng.integers(0, 9))
            cv2.ellipse(page, (x, y), (7, 5), -20, 0, 360, 30, -1)
            cv2.line(page, (x + 6, y), (x + 6, y - 32), 30, 2)
    return page


def shrunk(image, factor):
    return cv2.resize(image, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)


def deep(image, bits, kind=np.uint16):
    """Eight bits scaled to `bits`, in samples of the type `kind`."""
    return np.rint(image / 255 * (2**bits - 1)).astype(kind)


def folder_of(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def grey_of(page):
    """As integers that may be subtracted, once it is known to have the size that its header states."""
    image = read_scan(page)
    assert image.shape[1::-1] == page.size
    if image.ndim == 3:
        image = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    return image.astype(int)


def only_page(path):
    (page,) = pages_of(path)
    return grey_of(page)


def encoded(image, kind="PNG", **options):
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, **options)
    return file.getvalue()


def tag(name, value):
    """One of tifffile's `extratags`, with a single short number."""
    return tifffile.TIFF.TAGS[name], "H", 1, value


def write_tiff(path, *images):
    """Each of `images` is an array, or an array and tifffile's options for it."""
    with tifffile.TiffWriter(path) as writer:
        for image in images:
            array, options = image if isinstance(image, tuple) else (image, {})
            writer.write(array, metadata=None, **options)
    return path


class Pdf:
    """A PDF of one page. Lengths are in points."""

    def __init__(self, width, height, extra=""):
        self.box = f"[0 0 {width} {height}]"
        self.extra = extra
        self.objects = []
        self.content = []

    def _stream(self, entries, data):
        data = zlib.compress(data)
        head = f"<< {entries} /Filter /FlateDecode /Length {len(data)} >>\nstream\n"
        self.objects.append(head.encode() + data + b"\nendstream")
        return len(self.objects)

    def image(self, grey, extra=""):
        entries = f"/Subtype /Image /Width {grey.shape[1]} /Height {grey.shape[0]} /BitsPerComponent 8"
        return self._stream(f"{entries} /ColorSpace /DeviceGray {extra}", grey.tobytes())

    def stencil(self, ink):
        entries = f"/Subtype /Image /Width {ink.shape[1]} /Height {ink.shape[0]} /ImageMask true"
        return self._stream(entries, np.packbits(~ink, axis=1).tobytes())

    def form(self, number):
        """A form of the unit square, which holds an image."""
        entries = (
            f"/Subtype /Form /BBox [0 0 1 1] /Matrix [1 0 0 1 0 0] /Resources << /XObject << /I {number} 0 R >> >>"
        )
        return self._stream(entries, b"/I Do")

    def put(self, number, x, y, width, height):
        """Draw the image, stencil or form that has this number."""
        return self.draw(f"q {width} 0 0 {height} {x} {y} cm /X{number} Do Q")

    def draw(self, operators):
        self.content.append(operators)
        return self

    def save(self, path):
        names = " ".join(f"/X{number} {number} 0 R" for number in range(1, len(self.objects) + 1))
        content = self._stream("", "\n".join(self.content).encode())
        page = content + 1
        tree = content + 2
        catalogue = content + 3
        font = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"
        self.objects += [
            f"<< /Type /Page /Parent {tree} 0 R /MediaBox {self.box} {self.extra} /Contents {content} 0 R "
            f"/Resources << /XObject << {names} >> {font} >> >>".encode(),
            f"<< /Type /Pages /Kids [{page} 0 R] /Count 1 >>".encode(),
            f"<< /Type /Catalog /Pages {tree} 0 R >>".encode(),
        ]
        data = b"%PDF-1.6\n"
        table = f"xref\n0 {catalogue + 1}\n0000000000 65535 f \n"
        for number, body in enumerate(self.objects, 1):
            table += f"{len(data):010} 00000 n \n"
            data += f"{number} 0 obj\n".encode() + body + b"\nendobj\n"
        trailer = f"trailer\n<< /Size {catalogue + 1} /Root {catalogue} 0 R >>\nstartxref\n{len(data)}\n%%EOF\n"
        path.write_bytes(data + (table + trailer).encode())
        return path


def layered_pdf(path, page, mask="Mask", in_form=False, extra=""):
    """MRC: paper and ink colour at a quarter of the resolution, and the print as a mask. The page is at 360 dpi."""
    height, width = page.shape
    points = (width / 5, height / 5)
    pdf = Pdf(*points, extra)
    ink = page < 128
    coarse = np.ones((height // 4, width // 4), np.uint8)
    pdf.put(pdf.image(235 * coarse), 0, 0, *points)
    if mask == "stencil":
        front = pdf.draw("0.118 g").stencil(ink)
    else:
        cover = pdf.stencil(ink) if mask == "Mask" else pdf.image(ink * np.uint8(255))
        front = pdf.image(30 * coarse, f"/{mask} {cover} 0 R")
    if in_form:
        front = pdf.form(front)
    return pdf.put(front, 0, 0, *points).save(path)
