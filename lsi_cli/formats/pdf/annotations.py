"""What lies on top of a PDF's page: filled fields, sticky notes, typed remarks and links."""

import ctypes
import html
import re
from collections.abc import Callable, Iterator
from typing import Any

import pypdfium2 as pdfium

raw = pdfium.raw
_REPEATING = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)  # the page or another note has their text
_CHOICES = (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
_PASSWORD = 1 << 13  # among a text field's flags (ISO 32000-1, table 228)
_BLOCK_TAG = re.compile(r"<(?:/p|br)\b[^<>]*>")
_TAG = re.compile(r"<[^<>]*>")


def wide_string(getter: Callable[..., int], *arguments: Any) -> str:
    """A string from one of PDFium's functions that fill a buffer with UTF-16."""
    size = getter(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (size // 2 + 1))()
    getter(*arguments, buffer, size)
    # A program that shortens a string may cut a character in two.
    return " ".join(bytes(buffer).decode("utf-16-le", "ignore").replace("\0", "").split())


def annotation_texts(document: pdfium.PdfDocument, page: pdfium.PdfPage) -> Iterator[str]:
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        if annotation := raw.FPDFPage_GetAnnot(page, number):
            try:
                text = _text(document.formenv, annotation)
            finally:
                raw.FPDFPage_CloseAnnot(annotation)
            if text:
                yield text


def link_targets(document: pdfium.PdfDocument, page: pdfium.PdfPage) -> Iterator[str]:
    """The URIs that the page's links open."""
    position = ctypes.c_int(0)
    link = raw.FPDF_LINK()
    while raw.FPDFLink_Enumerate(page, position, ctypes.byref(link)):
        action = raw.FPDFLink_GetAction(link)
        if action and raw.FPDFAction_GetType(action) == raw.PDFACTION_URI:
            size = raw.FPDFAction_GetURIPath(document, action, None, 0)
            buffer = ctypes.create_string_buffer(size)
            raw.FPDFAction_GetURIPath(document, action, buffer, size)
            yield buffer.value.decode("utf-8", "replace")


def _text(form: Any, annotation: Any) -> str:
    kind = raw.FPDFAnnot_GetSubtype(annotation)
    if kind in _REPEATING or raw.FPDFAnnot_GetFlags(annotation) & raw.FPDF_ANNOT_FLAG_HIDDEN:
        return ""
    if kind == raw.FPDF_ANNOT_WIDGET:
        return _field_value(form, annotation)
    if plain := _entry(annotation, b"Contents"):
        return plain
    return html.unescape(_TAG.sub("", _BLOCK_TAG.sub(" ", _entry(annotation, b"RC")))).strip()


def _field_value(form: Any, widget: Any) -> str:
    """What a text field or a list of a form shows. Empty for a password or a button."""
    kind = raw.FPDFAnnot_GetFormFieldType(form, widget) if form else -1
    if kind == raw.FPDF_FORMFIELD_TEXTFIELD:
        if raw.FPDFAnnot_GetFormFieldFlags(form, widget) & _PASSWORD:
            return ""
    elif kind in _CHOICES:
        options = range(raw.FPDFAnnot_GetOptionCount(form, widget))
        if chosen := [n for n in options if raw.FPDFAnnot_IsOptionSelected(form, widget, n)]:
            labels = (wide_string(raw.FPDFAnnot_GetOptionLabel, form, widget, n) for n in chosen)
            return ", ".join(labels)
    elif kind < 0 and _entry(widget, b"FT") in ("Tx", "Ch"):  # merging pages often loses the form
        flags = ctypes.c_float()
        raw.FPDFAnnot_GetNumberValue(widget, b"Ff", flags)
        return "" if int(flags.value) & _PASSWORD else _entry(widget, b"V")
    else:
        return ""  # a button's value is a code, such as Off
    return wide_string(raw.FPDFAnnot_GetFormFieldValue, form, widget)


def _entry(annotation: Any, key: bytes) -> str:
    return wide_string(raw.FPDFAnnot_GetStringValue, annotation, key)
