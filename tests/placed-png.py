#!/usr/bin/env python3
"""Usage: placed-png.py II|MM

Writes a PNG whose EXIF data, in that byte order, XMP and text say in many ways that it was taken
at SOMEWHERE. What must outlast the place says OWNER.
"""

import struct
import sys
import zlib

ORDER = "<" if sys.argv[1] == "II" else ">"
TEXT, LONG, BYTES = 2, 4, 7
PLACE = b"SOMEWHERE\0"

XMP = b"""<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="r"><rdf:Description xmlns:exif="e" xmlns:dc="d" xmlns:Iptc4xmpExt="i"
 xmlns:photoshop="p" exif:GPSLatitude = 'SOMEWHERE>' dc:format="png" photoshop:City="SOMEWHERE">
<Iptc4xmpExt:LocationShown><rdf:Bag><rdf:li dc:title="SOMEWHERE"/><rdf:li>SOMEWHERE</rdf:li>
</rdf:Bag></Iptc4xmpExt:LocationShown><exif:GPSAltitude rdf:value="SOMEWHERE"/><!-- SOMEWHERE -->
<dc:rights>XMP OWNER</dc:rights></rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end="w"?>"""


def dataset(number: int, text: bytes) -> bytes:
    return struct.pack(">3BH", 0x1C, 2, number, len(text)) + text


Entries = dict[int, "bytes | Entries"]


def directory(start: int, entries: Entries) -> bytes:
    """Each value is bytes, or the entries of another directory."""
    table, values = struct.pack(ORDER + "H", len(entries)), b""
    for tag, value in sorted(entries.items()):
        offset = start + 6 + 12 * len(entries) + len(values)
        if isinstance(value, dict):
            table += struct.pack(ORDER + "HHII", tag, LONG, 1, offset)
            values += directory(offset, value)
        else:
            kind = BYTES if value[-1] else TEXT
            table += struct.pack(ORDER + "HHII", tag, kind, len(value), offset)
            values += value + bytes(len(value) % 2)
    return table + bytes(4) + values


def chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


EXIF = sys.argv[1].encode() + struct.pack(ORDER + "HI", 42, 8) + directory(8, {
    0x02BC: XMP,
    0x8298: b"EXIF OWNER\0",
    0x83BB: dataset(90, PLACE) + dataset(116, b"IPTC OWNER"),
    0x8769: {0x927C: b"maker " + PLACE + b"notes", 0xA430: b"CAMERA OWNER\0"},
    0x8825: {18: PLACE},
})
TEXTS = (b"Author\0TEXT OWNER", b"XML:com.adobe.xmp\0" + XMP, b"exif:GPSLongitude\0SOMEWHERE",
         b"Raw profile type iptc\0SOMEWHERE", b"Statement\0George, OWNER")

sys.stdout.buffer.write(
    b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">2I5B", 8, 8, 8, 0, 0, 0, 0))
    + chunk(b"eXIf", EXIF) + b"".join(chunk(b"tEXt", text) for text in TEXTS)
    + chunk(b"IDAT", zlib.compress(bytes(9 * 8))) + chunk(b"IEND", b""))
