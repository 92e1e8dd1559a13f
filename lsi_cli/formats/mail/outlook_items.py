"""What an Outlook item says besides its subject and body: a contact's card, a meeting's place.

The numbers are those of [MS-OXPROPS].
"""

import struct
from uuid import UUID

# A contact's properties that have fixed ids, in the order of a card.
CONTACT_TAGS = (
    *(0x3001, 0x3A4F, 0x3A17, 0x3A46),  # full name, nickname, job title, profession
    *(0x3A16, 0x3A18, 0x3A19),  # company, department, office
    *(0x3A4E, 0x3A30, 0x3A48),  # manager, assistant, spouse
    *(0x3A08, 0x3A1B, 0x3A57, 0x3A09, 0x3A2F, 0x3A1C),  # telephones at work, at home and mobile
    *(0x3A1A, 0x3A02, 0x3A1D, 0x3A1E, 0x3A1F, 0x3A21, 0x3A2E),  # other telephones
    *(0x3A23, 0x3A24, 0x3A25),  # faxes
    *(0x3A15, 0x3A29, 0x3A27, 0x3A28, 0x3A2A, 0x3A26),  # the postal address, whole and in parts
    *(0x3A5D, 0x3A59, 0x3A5C, 0x3A5B, 0x3A5A),  # that at home
    *(0x3A63, 0x3A5F, 0x3A62, 0x3A61, 0x3A60),  # another
    *(0x3A06, 0x3A44, 0x3A11),  # given, middle and family name
    *(0x3A50, 0x3A51),  # web pages
)

_ADDRESS = UUID("00062004-0000-0000-c000-000000000046").bytes_le
_APPOINTMENT = UUID("00062002-0000-0000-c000-000000000046").bytes_le
# Named properties, to which each file gives ids of its own.
_NAMED = (
    *((_ADDRESS, name) for name in (0x8084, 0x8094, 0x80A4)),  # three e-mail addresses, as shown
    *((_ADDRESS, name) for name in (0x8083, 0x8093, 0x80A3)),  # and as used
    *((_ADDRESS, name) for name in (0x801B, 0x801A, 0x801C)),  # addresses: work, home, other
    *((_ADDRESS, name) for name in (0x802B, 0x8062)),  # web page, instant messaging
    (_APPOINTMENT, 0x8208),  # location
)
_FIRST_NAMED_TAG = 0x8000
_FIRST_LISTED_SET = 3  # the sets of names before it are fixed, and not in the stream of GUIDs


def named_tags(guids: bytes, entries: bytes) -> list[int]:
    """The ids that the named properties above have in one file ([MS-OXMSG] 2.2.3.1)."""
    tags = {}
    for name, kind, index in struct.iter_unpack("<IHH", entries[: len(entries) // 8 * 8]):
        listed = (kind >> 1) - _FIRST_LISTED_SET
        is_string = kind & 1
        if listed >= 0 and not is_string:
            tags[guids[16 * listed : 16 * listed + 16], name] = _FIRST_NAMED_TAG + index
    return [tags[name] for name in _NAMED if name in tags]
