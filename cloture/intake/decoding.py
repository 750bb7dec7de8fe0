"""From a file's bytes to plain UTF-8: decompression and encodings. Everything goes block by block."""

from __future__ import annotations

import codecs
import gzip
import re
import zlib
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from cloture.intake import limits
from cloture.intake.upload import UnreadableError, Upload

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = frozenset("àâäçéèêëîïôöùûüÿœæáíóúñãõßÀÂÄÇÉÈÊËÎÏÔÖÙÛÜŒ°º€£«»’‘“”–—…§²·\u00a0".encode("cp1252"))
_ARABIC_LETTER = rb"[\xc1-\xd6\xd8-\xdf\xe1\xe3-\xe6\xec\xed]"
_UTF8_TEXT = re.compile(
    rb"[a-zA-Z]\xc3[\x80-\xbf]|\xc3[\x80-\xbf][a-z]|\xe2\x80[\x80-\xbf]|(?:[\xd8\xd9][\x80-\xbf]){3}"
)


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            yield block


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def decompressed(upload: Upload, scratch: Path) -> Path:
    """The file itself, unless it is gzipped."""
    size = upload.path.stat().st_size
    if size > limits.FILE_BYTES:
        raise upload.too_large("bytes", "octets", limits.FILE_BYTES)
    if first_bytes(upload.path, 2) != b"\x1f\x8b":
        return upload.path
    plain = scratch / "decompressed"
    try:
        with upload.path.open("rb") as packed, gzip.open(packed) as source, plain.open("wb") as target:
            while block := source.read(_BLOCK):
                target.write(block)
                check_expansion(upload, packed.tell(), target.tell(), limits.DECOMPRESSED_BYTES)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise damaged(upload) from None
    return plain


def check_expansion(upload: Upload, packed: int, plain: int, limit: int) -> None:
    if plain > limit:
        raise upload.too_large("bytes once decompressed", "octets une fois décompressé", limit)
    if plain > max(limits.RATIO_FROM_BYTES, packed * limits.COMPRESSION_RATIO):
        raise upload.too_large(
            "times its size once decompressed", "fois sa taille une fois décompressé", limits.COMPRESSION_RATIO
        )


def damaged(upload: Upload) -> UnreadableError:
    return upload.refusal(
        "unreadable_file",
        "it is damaged, cut short, protected by a password, or not a table. Export it again as CSV, xlsx or Parquet.",
        "le fichier est abîmé, tronqué, protégé par un mot de passe ou n'est pas un tableau. Exportez-le à nouveau "
        "en CSV, xlsx ou Parquet.",
    )


def as_utf8(upload: Upload, path: Path, scratch: Path) -> tuple[Path, str]:
    """The text in UTF-8, and the encoding that it came in. A byte order mark overrules the setting."""
    encoding = _marked(first_bytes(path, 4096)) or upload.settings.encoding
    if encoding is None or codecs.lookup(encoding).name in ("utf-8", "utf-8-sig"):
        try:
            if not all(block.isascii() for block in blocks(path)):
                deque(_decode(upload, path, "utf-8"), maxlen=0)
            return path, "utf-8"
        except UnreadableError:
            if encoding or (encoding := _code_page(upload, path)) is None:
                raise
    target = scratch / "utf8"
    with target.open("w", encoding="utf-8", newline="", errors="replace") as file:
        file.writelines(_decode(upload, path, encoding))
    return target, encoding


def _marked(start: bytes) -> str | None:
    if start.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(upload: Upload, path: Path, encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in blocks(path):
            yield decoder.decode(block)
        yield decoder.decode(b"", final=True)
    except UnicodeError:
        raise upload.refusal(
            "encoding",
            "this is not {encoding} text, or the file mixes encodings. Save the whole file in one encoding. {cure}",
            "ce n'est pas du texte {encoding}, ou le fichier mêle plusieurs encodages. Enregistrez-le dans un seul "
            "encodage. {cure}",
            row=_first_undecodable(path, encoding),
            encoding=encoding,
            cure=upload.cure("encoding", '"cp1252"'),
        ) from None


def _first_undecodable(path: Path, encoding: str) -> int | None:
    decoder, row = codecs.getincrementaldecoder(encoding)(), 1
    for block in blocks(path):
        try:
            row += decoder.decode(block).count("\n")
        except UnicodeError as error:
            return row + block.count(b"\n", 0, getattr(error, "start", 0))
    return row


def _code_page(upload: Upload, path: Path) -> str | None:
    """Windows-1256 if the text has Arabic words, Windows-1252 if its accents make sense. None if part is UTF-8."""
    sample = b""
    for block in blocks(path):
        if block.isascii():
            continue
        if _UTF8_TEXT.search(block):
            return None
        if len(sample) < _BLOCK:
            sample += block
    if sample.count(0) > len(sample) / 1000 + 1:
        raise damaged(upload)
    if re.search(rb"(?<![a-zA-Z])%s{3}|(?<![a-zA-Z\x80-\xff])%s{2}(?![a-zA-Z])" % ((_ARABIC_LETTER,) * 2), sample):
        return "cp1256"
    high = sample.translate(None, bytes(range(128)))
    if len(high.translate(None, bytes(_WESTERN))) <= len(high) / 5:
        return "cp1252"
    raise _unknown_encoding(upload, sample)


def _unknown_encoding(upload: Upload, sample: bytes) -> UnreadableError:
    """Statistical detection is too often wrong on a few accents to be trusted: it only orders the suggestions."""
    from charset_normalizer import from_bytes

    usual = ["cp850", "mac_roman", "cp1252", "cp1256"]
    likely = [match.encoding for match in from_bytes(sample[: 2**16], cp_isolation=usual)]
    return upload.refusal(
        "encoding",
        "its encoding is none of UTF-8, UTF-16, Windows-1252 and Windows-1256. {cure}",
        "son encodage n'est ni UTF-8, ni UTF-16, ni Windows-1252, ni Windows-1256. {cure}",
        cure=upload.cure("encoding", *(f'"{name}"' for name in list(dict.fromkeys([*likely, *usual]))[:3])),
    )
