"""A library on this computer: a server of IIIF manifests and images, which can be made slow, strict or faulty."""

import io
import json
import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

IMAGE_REQUEST = re.compile(r"/iiif/(\d+)/([^/]+)/([^/]+)/0/(default|native)\.jpg")
SIZE = (300, 420)


class Reply(NamedTuple):
    status: int = 200
    body: bytes = b""
    headers: tuple = ()
    sent: int | None = None
    """How many bytes of the body are sent before the line is dropped."""


def as_json(document):
    return Reply(body=json.dumps(document).encode())


def encoded(image, kind="JPEG"):
    file = io.BytesIO()
    image.save(file, kind, quality=92)
    return file.getvalue()


def drawn_page(number, size=SIZE):
    """Shaded both ways, so that a tile in a wrong place shows, and with a blot of its own."""
    width, height = size
    page = np.full((height, width, 3), 235, np.uint8)
    page[..., 0] = np.linspace(150, 250, width)
    page[..., 1] = np.linspace(150, 250, height)[:, None]
    image = Image.fromarray(page)
    left = 20 + 30 * (number % 8)
    ImageDraw.Draw(image).ellipse((left, 60, left + 30, 90), fill="black")
    return image


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.library.answer(self.path, self.headers)
        try:
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(reply.body)} | dict(reply.headers)).items():
                if value is not None:
                    self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(reply.body[: reply.sent])
        except ConnectionError:  # The program has hung up, as it should on too large an answer.
            pass

    def log_message(self, *_):
        pass


class Library:
    """Its attributes say how it behaves, and may be changed at any time. Images are numbered from 1."""

    def __init__(self, pages=3):
        self.images = [drawn_page(number) for number in range(pages)]
        self.version = 3
        """Of the Image API. With 0 the images are plain files."""
        self.level = 1
        self.tile = 128
        self.scale_factors = (1, 2)
        self.caps = {}
        """As info.json states them. A larger answer is refused."""
        self.silent_cap = None
        """Pixels a side to which a larger answer is cut down, without a word in info.json."""
        self.files = {}
        """By path, a `Reply`."""
        self.interfere = lambda path: None
        """May give a `Reply` in place of the right one, or take its time."""
        self.asked = []
        self.agents = set()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.library = self
        self.site = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    # Manifests

    def publish(self, document, path="/manifest"):
        """Returns its address."""
        self.files[path] = as_json(document)
        return self.site + path

    def service(self, number):
        address = f"{self.site}/iiif/{number}"
        if self.version == 3:
            return {"id": address, "type": "ImageService3", "profile": f"level{self.level}"}
        if self.version == 2:
            return {"@id": address, "profile": f"http://iiif.io/api/image/2/level{self.level}.json"}
        return {"@id": address, "profile": "http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level2"}

    def body(self, number):
        """Where there is a service, it names only a small copy, as many manifests do."""
        if not self.version:
            return {"id": f"{self.site}/files/{number}", "type": "Image"}
        small = f"{self.site}/iiif/{number}/full/100,/0/default.jpg"
        return {"id": small, "type": "Image", "service": [self.service(number)]}

    def canvas(self, number, label=None, size=None, body=None):
        address = f"{self.site}/canvas/{number}"
        width, height = size or self.images[number - 1].size
        painting = {"id": f"{address}/image", "type": "Annotation", "motivation": "painting", "target": address}
        items = [painting | {"body": body or self.body(number)}]
        return {
            "id": address,
            "type": "Canvas",
            "label": {"none": [label or f"{(number + 1) // 2}{'vr'[number % 2]}"]},
            "width": width,
            "height": height,
            "items": [{"id": f"{address}/page", "type": "AnnotationPage", "items": items}],
        }

    def manifest(self, canvases=None, title="Sonata", **more):
        """Of Presentation 3."""
        return {
            "@context": "http://iiif.io/api/presentation/3/context.json",
            "id": f"{self.site}/manifest",
            "type": "Manifest",
            "label": {"en": [title]},
            "items": canvases or [self.canvas(number) for number in range(1, len(self.images) + 1)],
        } | more

    def old_manifest(self, labels, **more):
        """Of Presentation 2."""
        canvases = []
        for number, label in enumerate(labels, 1):
            address = f"{self.site}/canvas/{number}"
            width, height = self.images[number - 1].size
            image = {"@id": self.body(number)["id"], "@type": "dctypes:Image", "service": self.service(number)}
            images = [{"@type": "oa:Annotation", "motivation": "sc:painting", "resource": image, "on": address}]
            canvases.append(
                {
                    "@id": address,
                    "@type": "sc:Canvas",
                    "label": label,
                    "width": width,
                    "height": height,
                    "images": images,
                }
            )
        return {
            "@context": "http://iiif.io/api/presentation/2/context.json",
            "@id": f"{self.site}/manifest",
            "@type": "sc:Manifest",
            "label": "Sonata",
            "sequences": [{"@type": "sc:Sequence", "canvases": canvases}],
        } | more

    # Answers

    def answer(self, path, headers):
        self.asked.append(path)
        self.agents.add(headers["User-Agent"])
        if reply := self.interfere(path) or self.files.get(path):
            return reply
        if plain := re.fullmatch(r"/files/(\d+)", path):
            return Reply(body=encoded(self.images[int(plain[1]) - 1], "PNG"))
        if info := re.fullmatch(r"/iiif/(\d+)/info.json", path):
            return as_json(self._info(int(info[1])))
        request = IMAGE_REQUEST.fullmatch(path)
        if request and (request[4] == "native") == (self.version == 1):
            return self._image(self.images[int(request[1]) - 1], request[2], request[3])
        return Reply(404)

    def _info(self, number):
        width, height = self.images[number - 1].size
        info = self.service(number) | {"width": width, "height": height}
        info["sizes"] = [{"width": width // 2, "height": height // 2}]
        if self.tile:
            info["tiles"] = [{"width": self.tile, "scaleFactors": list(self.scale_factors)}]
        return info | self.caps if self.version == 3 else info | {"profile": [info["profile"], self.caps]}

    def _is_prepared(self, image, box, size):
        """Whether a server of level 0 has this file."""
        if box == (0, 0, *image.size):
            return size == (image.width // 2, image.height // 2)
        for factor in self.scale_factors if self.tile else ():
            step = self.tile * factor
            left, top, right, bottom = box
            is_tile = (right, bottom) == (min(left + step, image.width), min(top + step, image.height))
            if is_tile and left % step == top % step == 0 and size[0] == math.ceil((right - left) / factor):
                return True
        return False

    def _image(self, image, region, size):
        left, top, width, height = (0, 0, *image.size) if region == "full" else map(int, region.split(","))
        box = left, top, left + width, top + height
        if size in ("max", "full"):
            if size != ("max" if self.version == 3 else "full"):
                return Reply(400)
            wanted = width, height
        else:
            across, down = size.split(",")
            if self.level == 0 and bool(down) != (self.version == 3):
                return Reply(404)
            wanted = int(across), int(down or round(height * int(across) / width))
        if self.level == 0 and not self._is_prepared(image, box, wanted):
            return Reply(404)
        if max(wanted) > self.caps.get("maxWidth", math.inf) or math.prod(wanted) > self.caps.get("maxArea", math.inf):
            return Reply(403)
        part = image.resize(wanted, box=box, reducing_gap=2)
        if self.silent_cap:
            part.thumbnail((self.silent_cap, self.silent_cap))
        return Reply(body=encoded(part))

    def images_asked(self):
        """The numbers of those that were asked for, once each, in that order."""
        numbers = (re.match(r"/(?:iiif|files)/(\d+)", path) for path in self.asked)
        return list(dict.fromkeys(int(number[1]) for number in numbers if number))
