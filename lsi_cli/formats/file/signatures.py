"""Formats that hold no text that we can read, known by their first bytes."""

import re

REACH = 512  # bytes; every binary format here has a control code by then

_TEXT_BYTES = bytes([*b"\t\n\f\r\x1b", *range(0x20, 0x100)])

# Tried only on a file with control codes, since prose may start with "BM" or "RIFF" too.
_BINARY = {
    rb"\x89PNG\r\n": "PNG image",
    rb"\xff\xd8\xff": "JPEG image",
    rb"GIF8[79]a": "GIF image",
    rb"II[*+]\0|MM\0[*+]": "TIFF image",
    rb"IIRO|IIU\0|FUJIFILMCCD|....ftypcrx ": "raw photograph",
    rb"BM....\0\0\0\0": "BMP image",
    rb"RIFF....WEBP": "WebP image",
    rb"....ftyp(?:hei[cx]|m[is]f1)": "HEIF image",
    rb"....ftypavi[fs]": "AVIF image",
    rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51": "JPEG 2000 image",
    rb"\0\0\0\x0cJXL ": "JPEG XL image",
    rb"\0\0[\1\2]\0[\1-\x40]\0|icns\0": "icon",
    rb"8BPS\0": "Photoshop image",
    rb"gimp xcf ": "GIMP image",
    rb"v/1\x01": "OpenEXR image",
    rb"\x59\xa6\x6a\x95": "Sun raster image",
    rb"\x01\xda[\0\1][\1\2]": "SGI image",
    rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF": "Windows metafile",
    rb"\xc5\xd0\xd3\xc6": "PostScript",
    rb".{128}DICM": "DICOM image",
    rb"AT&TFORM": "DjVu document",
    rb"ID3[\2-\4]|\xff[\xfb\xfa\xf3\xf2]": "MP3 audio",
    rb"RIFF....WAVE": "WAV audio",
    rb"FORM....AIF[FC]": "AIFF audio",
    rb"\.snd\0": "AU audio",
    rb"fLaC[\0\x80]": "FLAC audio",
    rb"OggS\0": "Ogg media",
    rb"MThd\0": "MIDI music",
    rb"....ftypM4[AB]": "MP4 audio",
    rb"\0...(?:ftypqt|moov|mdat|wide)": "QuickTime video",
    rb"\0...ftyp": "MP4 video",
    rb"RIFF....AVI ": "AVI video",
    rb"\x1a\x45\xdf\xa3": "Matroska or WebM video",
    rb"\0\0\x01[\xba\xb3]": "MPEG video",
    rb"FLV\x01": "Flash video",
    rb"\x30\x26\xb2\x75": "Windows Media file",
    rb"wOF[F2]|OTTO\0|ttcf\0|\0\x01\0\0\0[\1-\x40]": "font",
    rb"\x7fELF": "ELF program",
    rb"MZ.{0,62}\0": "Windows program",
    rb"[\xce\xcf]\xfa\xed\xfe|\xfe\xed\xfa[\xce\xcf]|\xca\xfe\xba\xbe\0\0\0[\1-\x10]": (
        "Mach-O program"
    ),
    rb"\xca\xfe\xba\xbe": "Java class",
    rb"\0asm": "WebAssembly module",
    rb".[\x0c-\x0f]\r\n[\0-\3]\0\0\0": "Python bytecode",
    rb"\x80[\4\5]\x95|\x80[\2\3][]}(c]": "Python pickle",
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": "gettext catalog",
    rb"SQLite format 3\0": "SQLite database",
    rb"\0\x01\0\0Standard (?:Jet|ACE) DB": "Access database",
    rb"\x89HDF\r\n": "HDF5 data",
    rb"CDF[\1\2\5]": "NetCDF data",
    rb"\x93NUMPY": "NumPy array",
    rb"MATLAB \d\.\d MAT-file": "MATLAB data",
    rb"PAR1\x15": "Parquet table",
    rb"ARROW1\0": "Arrow table",
    rb"bplist0": "binary property list",
    rb"\0\0\0\x01Bud1|\0\x05\x16\x07": "macOS metadata",
    rb"!BDN": "Outlook PST mailbox",
    rb"\x78\x9f\x3e\x22": "Outlook TNEF attachment",
    rb"\xe4\x52\x5c\x7b\x8c\xd8": "OneNote section",
    rb"\xffWPC": "WordPerfect document",
    rb".{60}(?:BOOKMOBI|TEXtREAd)": "Mobipocket or Kindle book",
    rb"ITSF\x03": "compiled HTML help",
    rb"\xf7\x02\x01\x83\x92\xc0": "DVI document",
    rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "OLE compound file",
    rb"PK\x03\x04": "ZIP archive",
    rb"7z\xbc\xaf\x27\x1c": "7-Zip archive",
    rb"Rar!\x1a\x07": "RAR archive",
    rb"MSCF\0": "Cabinet archive",
    rb"\xed\xab\xee\xdb": "RPM package",
    rb"xar!\0": "XAR archive",
    rb"\x04\x22\x4d\x18": "LZ4 data",
    rb"LZIP\x01": "lzip data",
    rb"\x1f\x9d": "Unix compress data",
}

# These start as text does, and some stay so, but what follows is pixels, drawing or keys.
_TEXTUAL = {
    b"%!PS": "PostScript",
    b"!<arch>\ndebian-binary": "Debian package",
    b"!<arch>\n": "ar archive",
    b"/* XPM */": "XPM image",
    b"#?RADIANCE\n": "Radiance image",
    b"SIMPLE  =                    T": "FITS image",
    b"ply\nformat ": "PLY model",
    b"// <!-- <mdb:mork": "Thunderbird summary",
    b"-----BEGIN PGP MESSAGE-----": "encrypted PGP message",
    b"age-encryption.org/v1\n": "encrypted age file",
}
_TEXTUAL_STARTS = tuple(_TEXTUAL)
_NETPBM = rb"P[1-6Ff]\s(?:\s|#.*\n)*+\d+\s+\d+\s|P7\nWIDTH "


def unread_format(head: bytes) -> str | None:
    """The name of a format without readable text, such as "PNG image", if `head` starts one."""
    if head.startswith(_TEXTUAL_STARTS):
        return next(name for start, name in _TEXTUAL.items() if head.startswith(start))
    if head.startswith(b"P") and re.match(_NETPBM, head):
        return "Netpbm image"
    if not head[:REACH].translate(None, _TEXT_BYTES):
        return None
    return next((name for start, name in _BINARY.items() if re.match(start, head, re.S)), None)
