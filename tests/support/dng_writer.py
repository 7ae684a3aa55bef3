"""Writes DNG files from the TIFF 6.0, DNG 1.4 and T.81 specifications, with no library's help."""
import struct

import numpy as np

BYTE, ASCII, SHORT, LONG, RATIONAL, SRATIONAL = 1, 2, 3, 4, 5, 10
COLORS = {"r": 0, "g": 1, "b": 2}


def pack_values(kind, values, endian):
    if kind == ASCII:
        return len(values) + 1, values.encode() + b"\0"
    if kind in (RATIONAL, SRATIONAL):
        pairs = [value if isinstance(value, tuple) else (round(value * 10000), 10000) for value in values]
        return len(pairs), b"".join(struct.pack(endian + "ii", *pair) for pair in pairs)
    return len(values), struct.pack(f"{endian}{len(values)}{ {BYTE: 'B', SHORT: 'H', LONG: 'I'}[kind]}",
                                    *values)


def pack_directory(tags, offset, endian):
    entries, heap = b"", b""
    for tag, (kind, values) in sorted(tags.items()):
        count, data = pack_values(kind, values, endian)
        if len(data) > 4:
            place = offset + 6 + 12 * len(tags) + len(heap)
            heap += data + bytes(len(data) % 2)
            data = struct.pack(endian + "I", place)
        entries += struct.pack(endian + "HHI4s", tag, kind, count, data)
    return struct.pack(endian + "H", len(tags)) + entries + bytes(4) + heap


def pack_rows(rows, bits, endian):
    rows = rows.reshape(len(rows), -1)
    if bits == 16:
        return rows.astype(endian + "u2").tobytes()
    planes = rows[..., None] >> np.arange(bits - 1, -1, -1) & 1
    return np.packbits(planes.reshape(len(rows), -1).astype(np.uint8), axis=1).tobytes()


def pack_lossless_jpeg(tile, bits):
    """Two components side by side, as Adobe writes them; predictor 1, and 5-bit codes for all 17 sizes."""
    def segment(marker, data):
        return struct.pack(">BBH", 0xff, marker, len(data) + 2) + data

    predicted = np.roll(tile, 2, axis=1)
    predicted[1:, :2] = tile[:-1, :2]
    predicted[0, :2] = 1 << bits - 1
    code = ""
    for difference in ((tile - predicted + 32768) % 65536 - 32768).ravel().tolist():
        size = abs(difference).bit_length()
        code += f"{size:05b}"
        if 0 < size < 16:
            code += f"{(difference - (difference < 0)) % (1 << size):0{size}b}"
    code += "1" * (-len(code) % 8)
    return (b"\xff\xd8" + segment(0xc4, bytes([0, 0, 0, 0, 0, 17, *[0] * 11, *range(17)]))
            + segment(0xc3,
                      struct.pack(">BHHB", bits, len(tile), tile.shape[1] // 2, 2) + b"\0\x11\0\1\x11\0")
            + segment(0xda, bytes([2, 0, 0, 1, 0, 1, 0, 0]))
            + int(code, 2).to_bytes(len(code) // 8, "big").replace(b"\xff", b"\xff\0") + b"\xff\xd9")


def cut_into_blocks(samples, strip_rows, tile):
    height, width = samples.shape[:2]
    if not tile:
        return [samples[y:y + strip_rows] for y in range(0, height, strip_rows)]
    padded = np.pad(samples, ((0, -height % tile), (0, -width % tile)))
    return [padded[y:y + tile, x:x + tile] for y in range(0, height, tile) for x in range(0, width, tile)]


def describe_picture(shape, bits, mosaic, black, active_area):
    channels = shape[2] if len(shape) == 3 else 1
    tags = {254: (LONG, [0]), 256: (LONG, [shape[1]]), 257: (LONG, [shape[0]]),
            258: (SHORT, [bits] * channels),
            262: (SHORT, [32803 if mosaic else 34892]), 277: (SHORT, [channels]), 284: (SHORT, [1])}
    if mosaic:
        tags |= {33421: (SHORT, [round(len(mosaic) ** 0.5)] * 2), 33422: (BYTE, [COLORS[c] for c in mosaic])}
    if black is not None:
        levels = np.ravel(black).tolist()
        tags |= {50713: (SHORT, [round(len(levels) ** 0.5)] * 2), 50714: (RATIONAL, levels)}
    if active_area:
        tags[50829] = (LONG, active_area)
    return tags


def make_dng(samples, bits, *, mosaic="rggb", black=None, active_area=None, endian="<", strip_rows=None,
             tile=None,
             jpeg=False, gap=0, preview=False, tags_last=False, raw_tags=None, file_tags=None):
    """`mosaic` and `black` start at the active area. A tag is number: (type, values), or None to drop it."""
    strip_rows = strip_rows or len(samples)
    blocks = [pack_lossless_jpeg(block, bits) if jpeg else pack_rows(block, bits, endian)
              for block in cut_into_blocks(samples, strip_rows, tile)]
    data = b"".join(block + bytes(gap) for block in blocks)
    data += bytes(len(data) % 2) + (b"\x80" * 32 * 24 * 3 if preview else b"")
    sizes = [len(block) for block in blocks]

    def pack_directories(start, data_start):
        offsets = [data_start + sum(sizes[:i]) + gap * i for i in range(len(sizes))]
        raw = describe_picture(samples.shape, bits, mosaic, black,
                               active_area) | {259: (SHORT, [7 if jpeg else 1])}
        raw |= ({322: (LONG, [tile]), 323: (LONG, [tile]), 324: (LONG, offsets),
                 325: (LONG, sizes)} if tile else
                {273: (LONG, offsets), 278: (LONG, [strip_rows]), 279: (LONG, sizes)}) | (raw_tags or {})
        first = {271: (ASCII, "Acme"), 272: (ASCII, "One"), 50706: (BYTE, [1, 4, 0, 0]),
                 50708: (ASCII, "Acme One")} | (file_tags or {})
        if not preview:
            return pack_directory({tag: value for tag, value in (first | raw).items() if value}, start,
                                  endian)
        first |= describe_picture((24, 32, 3), 8, None, None, None) | {
            254: (LONG, [1]), 259: (SHORT, [1]), 262: (SHORT, [2]), 278: (LONG, [24]), 279: (LONG, [2304]),
            273: (LONG, [data_start + len(data) - 2304]), 330: (LONG, [0])}
        first[330] = (LONG, [start + len(pack_directory(first, start, endian))])
        return pack_directory(first, start, endian) + pack_directory(raw, first[330][1][0], endian)

    header = (b"II" if endian == "<" else b"MM") + struct.pack(endian + "HI", 42, 8 + len(data) * tags_last)
    if tags_last:
        return header + data + pack_directories(8 + len(data), 8)
    return header + pack_directories(8, 8 + len(pack_directories(8, 0))) + data
