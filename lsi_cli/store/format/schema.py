"""Every name, type and shape that is stored. To change one takes a new format and a migration.

Only OPTIONAL may grow within a format: an array of it that a segment lacks reads as empty.

An index is a manifest, a stack of segments from the oldest up, a space, perhaps controls,
and with an encoder some files of windows for each segment.
Documents, columns, words and terms are numbered through the whole stack, deleted ones included.
Only the top of the stack is ever merged, so the numbers that refer downwards stay true.
"""

from typing import NamedTuple

from lsi_cli.store.fields import DOCUMENT_ARRAYS

FORMAT_VERSION = 3


class Array(NamedTuple):
    types: str  # the little-endian numpy types that it may have; the writer takes the narrowest
    shape: str  # equal names in one file are equal numbers; "or 0" allows it to have no rows


Schema = dict[str, Array]

INT = "i4 i8"
SMALL_INT = "i1 i2 i4 i8"


def _strings(name: str, count: str) -> Schema:
    """UTF-8, each followed by a NUL. String j is data[bounds[j] : bounds[j + 1] - 1]."""
    return {f"{name}.data": Array("u1", name), f"{name}.bounds": Array(INT, f"{count}+1")}


def _texts(name: str, count: str) -> Schema:
    """Strings whose data is cut into blocks of one size, a power of two, each a zstd frame."""
    return {
        f"{name}.frames": Array("u1", name),
        f"{name}.frame_bounds": Array(INT, f"{name}.blocks+1"),
        f"{name}.bounds": Array(INT, f"{count}+1"),
    }


def _packed(name: str, count: str, code: str, value: str) -> Schema:
    """Narrow codes. The largest code stands for a value that is listed apart, with its place."""
    return {
        f"{name}.codes": Array(code, count),
        f"{name}.places": Array(INT, f"{name}.exceptions"),
        f"{name}.values": Array(value, f"{name}.exceptions"),
    }


def _postings(name: str, rows: str = "terms") -> Schema:
    """Term by term. A term's first gap is its first column, and each later one the step to it."""
    return {
        f"{name}.bounds": Array(INT, f"{rows}+1"),
        **_packed(f"{name}.gaps", f"{name}.entries", "u2", "i4"),
        **_packed(f"{name}.counts", f"{name}.entries", "u1", "f4"),
    }


OPTIONAL: Schema = {
    **{array.name: Array(INT, "documents or 0") for array in DOCUMENT_ARRAYS},
    # How many line ends, and how many form feeds, each block of the texts has.
    "documents.texts.breaks": Array(SMALL_INT, "documents.texts.blocks, 2"),
    # Some places among all the tokens, ascending, and each one's byte in its column's text.
    "checkpoints.tokens": Array(INT, "checkpoints"),
    "checkpoints.offsets": Array(INT, "checkpoints"),
    # Places among all the tokens, ascending: where quoted mail starts, and where it ends, in turn.
    "quotes.edges": Array(INT, "edges of quotes"),
    # Files without text: their rows in the table of files, ascending, and their ids and fields.
    "unread.files": Array(INT, "unread files"),
    **_strings("unread.ids", "unread files"),
    "unread.id_order": Array("i4", "unread files"),
    **_strings("unread.facets.keys", "keys of unread files"),
    **_postings("unread.facets", "keys of unread files"),
    # Those of older segments whose rows this one overrides, numbered through the stack; sorted.
    "deleted.unread": Array(INT, "deleted unread files"),
}

SEGMENT: Schema = {
    # Files, by source and then name. A row overrides those with its key in older segments.
    "files.sources": Array(INT, "files"),
    **_strings("files.names", "files"),
    "files.kinds": Array("i1", "files"),  # 0 a file, 1 something else, 2 gone but remembered
    "files.sizes": Array(INT, "files"),
    "files.dates": Array(INT, "files"),  # seconds since 1970
    "files.stamps": Array(INT, "files"),  # a hash of mtime, ctime and inode, or 0
    "files.records": Array(INT, "files"),  # how many it had, if reading can go on after them
    "files.digests": Array(INT, "files"),  # the first eight bytes of the SHA-256
    **_strings("files.formats", "files"),
    **_strings("files.readers", "files"),
    **_strings("files.prefixes", "files"),
    **_strings("files.problems", "files"),
    **_strings("files.removed", "files"),
    "files.forgotten": Array("b1", "files"),  # the row only says that the file is gone
    "files.document_bounds": Array(INT, "files+1"),  # documents before the first have no file
    # Documents.
    **_strings("documents.ids", "documents"),
    "documents.id_order": Array("i4", "documents"),
    **_texts("documents.texts", "documents"),
    **_texts("documents.details", "documents"),  # JSON with the keys of Details, or empty
    "documents.titles": Array(SMALL_INT, "documents, 2"),  # a range of bytes in the text
    "documents.lines": Array(SMALL_INT, "documents"),
    "documents.layouts": Array("u1", "documents"),  # 0 record, 1 lines, 2 pages, 3 neither
    "documents.title_keys": Array("u4", "documents"),  # as text/columns.py makes them
    # Fields, named "facets" on disk; see store/fields.py. The keys of all fields are sorted
    # together, and the columns of their postings are documents.
    **_strings("facets.keys", "facet keys"),
    **_postings("facets", "facet keys"),
    # Passages. Without them, these have no rows and each document is one column.
    "passages.bounds": Array(INT, "documents+1 or 0"),
    "passages.spans": Array(SMALL_INT, "columns or 0, 2"),  # a range of bytes in the text
    # Words, sorted by their form without accents, once for each language that uses them. Their
    # terms are rows of terms.texts, or -1.
    **_strings("words.spellings", "words"),
    "words.terms": Array("i4", "words"),
    "words.compounds": Array("b1", "words"),
    "words.languages": Array("u1", "words or 0"),  # 0 for the main one, or from 1 in `languages`
    **_strings("languages", "other languages"),
    "words.counts": Array(INT, "words"),
    "words.by_count": Array("i4", "words"),  # commonest first; a token is a place in this list
    "words.by_term": Array("i4", "words"),  # their rows, in the order of their terms
    # Terms, sorted. In a lone base segment a term's number is its row, and none is stored.
    **_strings("terms.texts", "terms"),
    "terms.numbers": Array("i4", "terms or 0"),
    "pairs.keys": Array("i8", "pairs"),  # first term * terms + second term; sorted
    "pairs.terms": Array("i4", "pairs"),
    # The forward index: each column's words in order.
    "tokens.bounds": Array(INT, "columns+1"),
    **_packed("tokens.words", "tokens", "u2", "i4"),
    "tokens.amounts": Array("f4", "tokens or 0"),  # for a term-by-document table only
    # The inverted index, of the whole columns and of their titles.
    **_postings("postings"),
    **_postings("titles"),
    "columns.lengths": Array("f4", "columns"),  # the sum of the counts
    "columns.peaks": Array("f4", "columns"),  # the largest count
    "columns.title_lengths": Array("f4", "columns"),
    # Coordinates in the space. A vector is its codes times its step, which is 1 if there is none.
    "vectors.codes": Array("i1 f4", "columns, rank"),
    "vectors.steps": Array("f4", "columns or 0"),
    "vectors.lengths": Array("f4", "columns"),
    "vectors.column_scales": Array("f4", "columns"),  # as they were when the vector was made
    "vectors.column_norms": Array("f4", "columns"),
    "vectors.folded": Array("b1", "columns"),
    # IVF lists, named "cells" on disk. A large segment stores its codes list by list, as
    # factor/kmeans.py groups them. A small one has no lists, and stores them by column.
    "cells.directions": Array("f4", "cells, rank"),
    "cells.bounds": Array(INT, "cells+1"),  # among the rows of the codes
    "cells.columns": Array("i4", "columns or 0"),  # per row of the codes
    "cells.rows": Array("i4", "columns or 0"),  # per column
    # What this segment deletes from older ones, by numbers through the whole stack; sorted.
    "deleted.documents": Array(INT, "deleted documents"),
    "deleted.columns": Array(INT, "deleted columns"),
    "deleted.words": Array(INT, "deleted words"),
    "deleted.word_counts": Array(INT, "deleted words"),  # the tokens that each word lost
    **OPTIONAL,
}

SPACE: Schema = {
    "terms": Array("i4", "rows"),  # of the base segments; sorted
    "term_vectors": Array("f2 f4", "rows, rank"),  # f2 in a compact space, which leaves rows out
    "term_weights": Array("f4", "rows"),
    "singular_values": Array("f8", "rank"),
    "next_singular_value": Array("f8", "1 or 0"),  # none for QR
}

CONTROLS: Schema = {
    **_strings("synonyms", "synonym entries"),  # stems; sorted
    **_strings("heads", "synonym entries"),
    **_strings("keep_words", "kept entries"),  # stems; sorted
    # As the user listed them, for another stemmer. A class has commas between its entries.
    **_strings("listed.synonyms", "classes"),
    **_strings("listed.keep_words", "listed entries"),
}

# An encoder's windows for a run of one segment's columns, deleted ones included.
WINDOWS: Schema = {
    "bounds": Array(INT, "columns+1"),  # of each column's windows
    "spans": Array(SMALL_INT, "windows, 2"),  # a range of bytes in the document's text
    "keys": Array("i8", "windows"),  # BLAKE2b of what is encoded: the title and the window's text
    "states": Array("u1", "windows"),  # 0 no vector yet, 1 estimated, 2 encoded
    # The vectors, as encoder/codes.py has them: list by list if there are lists, else in order.
    "levels": Array("u1", "windows, code bytes"),
    "steps": Array("f4", "windows"),
    "trained_on": Array(INT, "1"),  # how many encoded windows the estimates were learnt from
    # The IVF lists of a large file.
    "centroids": Array("f4", "lists, even dimensions"),  # less the encoder's centre
    "list_bounds": Array(INT, "lists+1"),  # among the rows of the vectors
    "row_windows": Array("i4", "windows or 0"),
    "window_rows": Array("i4", "windows or 0"),
}

# The keys of the manifest. The tests compare these lists with what is written.
MANIFEST_KEYS = ("format", "header", "segments", "space", "controls", "crc32")
# Only an index with an encoder has the key "encoder", with these. "windows" has a list of files for
# each segment, and "record" is an EncoderRecord.
ENCODER_KEYS = ("record", "windows")
RECORD_KEYS = (
    "name",
    "revision",
    "graph",
    "checksum",
    "pooling",
    "query_prefix",
    "document_prefix",
    "pools_prefix",
    "max_tokens",
    "languages",
    "centre",
)
FILE_KEYS = ("name", "size", "crc32", "arrays")  # an array is [type, shape, offset]
HEADER_KEYS = (
    "settings",
    "query_defaults",  # by the keywords of a search, which are public
    "language",
    "stop_words",
    "analyzer_version",
    "stemmer_version",
    "folded",
    "updated",
    "scales_are_current",
    "base_segments",  # the lowest ones, which were written with the space
    "fields",  # the names of those that every segment has
    "home",
    "sources",
)
# A source has its settings where they differ. Older ones lack the last two, which are then empty.
SOURCE_KEYS = ("number", "path", "prefix", "settings", "listed", "anchors")
SETTINGS_KEYS = (
    "rank",
    "max_error",
    "factorizer",
    "solver",
    "format",
    "encoding",
    "language",
    "weighting",
    "stemmer",
    "stopwords",
    "id_field",
    "title_field",
    "text_field",
    "header",
    "include",
    "exclude",
    "hidden",
    "gitignore",
    "max_file_mb",
    "ocr",
    "passages",
    "thesaurus",
    "vocabulary",
    "phrases",
    "memory",
)
