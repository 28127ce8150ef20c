"""Write samples in each container that is read."""

import gzip
import io
import struct
import tarfile
import zipfile

import h5py
import numpy as np
import openpyxl
import scipy.io
import xlwt

SYNC = (0x247, 0x5B8, 0xA47, 0xDB8)


def workbook(**sheets):
    book, sink = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(sink)
    return sink.getvalue()


def xls(rows):
    book, sink = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(sink)
    return sink.getvalue()


def _package(parts):
    with zipfile.ZipFile(sink := io.BytesIO(), "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return sink.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            inside = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{inside}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    sheet = f'<table:table table:name="data">{body}</table:table>'
    content = f"<office:document-content>{sheet}</office:document-content>"
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    return _package(parts | {"META-INF/manifest.xml": "<manifest:manifest/>"})


def xlsb(rows):
    """With only the records that a reader needs. Each is shorter than 128 bytes."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    sheet = (
        record(0x81)
        + record(0x94, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
        + record(0x91)
    )
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, cell in enumerate(row):
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<II", column, 0) + value)
    book = (
        record(0x9C, bytes(8) + text("rId1") + text("data"))
        + record(0x90)
        + record(0x9D)
        + record(0x84)
    )
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    return _package(
        {
            "_rels/.rels": link.format(kind, "officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": link.format(kind, "worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": book,
            "xl/worksheets/sheet1.bin": sheet + record(0x92) + record(0x82),
        }
    )


def matlab_5(variables, compressed=True):
    sink = io.BytesIO()
    scipy.io.savemat(sink, variables, do_compression=compressed)
    return sink.getvalue()


def matlab_7_3(variables, change=lambda file: None):
    def write(group, name, value):
        if isinstance(value, dict):
            inner = group.create_group(name)
            for key, field in value.items():
                write(inner, key, field)
        elif isinstance(value, str):
            group[name] = np.array([[ord(c)] for c in value], dtype=np.uint16)
            group[name].attrs["MATLAB_class"] = np.bytes_("char")
        else:
            group.create_dataset(name, data=np.atleast_2d(value), compression="gzip")

    sink = io.BytesIO()
    with h5py.File(sink, "w", userblock_size=512) as file:
        for name, value in variables.items():
            write(file, name, value)
        change(file)
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    return header + sink.getvalue()[len(header) :]


def tarred(files, gzipped=False):
    """A content of None makes a link."""
    sink = io.BytesIO()
    with tarfile.open(fileobj=sink, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            if content is None:
                entry.type, entry.linkname = tarfile.SYMTYPE, "elsewhere"
            entry.size = len(content or b"")
            archive.addfile(entry, io.BytesIO(content or b""))
    return gzip.compress(sink.getvalue()) if gzipped else sink.getvalue()


def subframes(seconds, words_per_s=64, first=0):
    """Random words, in which sync words also occur as data."""
    rng = np.random.default_rng(0)
    words = rng.integers(0, 4096, (seconds, words_per_s))
    words[:, 50] = SYNC[0]
    words[:, 0] = np.array(SYNC)[(first + np.arange(seconds)) % 4]
    return words


def to_bits(words, big_endian=False, word_bits=16):
    bits = words.ravel()[:, None] >> np.arange(word_bits) & 1
    return (bits[:, ::-1] if big_endian else bits).ravel().astype(np.uint8)


def from_bits(bits, big_endian=False):
    return np.packbits(bits, bitorder="big" if big_endian else "little").tobytes()


def frames(words, big_endian=False, word_bits=16):
    return from_bits(to_bits(words, big_endian, word_bits), big_endian)


def ulog(topics, seconds):
    """`topics` holds each one's fields, all doubles. A dotted name is in a nested message."""

    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    formats, data = b"", b""
    for number, (topic, fields) in enumerate(topics.items()):
        nested = {name.partition(".")[0] for name in fields if "." in name}
        inner = "".join(f"double {name.rpartition('.')[2]};" for name in fields)
        for name in nested:
            formats += message("F", f"{name}_type:{inner}".encode())
            inner = f"{name}_type {name};"
        formats += message("F", f"{topic}:uint64_t timestamp;{inner}".encode())
        data += message("A", struct.pack("<BH", 0, number) + topic.encode())
        for at, *values in zip(seconds, *fields.values(), strict=True):
            row = struct.pack(f"<HQ{len(values)}d", number, round(1e6 * (at + 1)), *values)
            data += message("D", row)
    return b"ULog\x01\x12\x35\x01" + bytes(8) + formats + data
