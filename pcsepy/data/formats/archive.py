"""Undo gzip, bzip2, xz and zip."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

from pcsepy.errors import PcseError, listing

ZIP = b"PK\x03\x04"
_MOST_LAYERS = 3


def unpack(data: bytes) -> bytes:
    """The file inside `data`, or `data` itself. A workbook, though a zip file, is left whole."""
    for _ in range(_MOST_LAYERS):
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
            data = bz2.decompress(data)
        elif data.startswith(b"\xfd7zXZ\0"):
            data = lzma.decompress(data)
        elif data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/", n)]
                if "[Content_Types].xml" in names or "mimetype" in names:
                    return data
                if len(names) != 1:
                    raise PcseError(
                        f"it is a zip archive of {listing(names) or 'nothing'}. Unpack it, and "
                        "read one file."
                    )
                data = archive.read(names[0])
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise PcseError("it is a tar archive. Unpack it, and read one file.")
    return data
