"""The names of XML's elements and attributes, whatever their namespaces."""

from xml.etree.ElementTree import Element


def tag(element: Element) -> str:
    """Its name without the namespace, which differs between the editions of a format."""
    return element.tag.rpartition("}")[2]


def attribute(element: Element | None, name: str, default: str = "") -> str:
    """The value of an attribute in any namespace."""
    for key, value in element.items() if element is not None else ():
        if key.rpartition("}")[2] == name:
            return value
    return default


def relation_id(element: Element) -> str:
    """Its r:id, as opposed to the plain id that it may have too."""
    return next((value for key, value in element.items() if key.endswith("}id")), "")
