"""The keywords of Index's methods, for editors and type checkers. None means "not given".

The settings in config.py hold the defaults and the limits, and a test holds the two together.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Literal, TypedDict

from lsi_cli.config import StrPath

Off = Literal["none"]
"""Turns off what a config file, or the index's own defaults, turned on."""
OneOrMany = str | Sequence[str] | None


class LimitKeywords(TypedDict, total=False):
    jobs: int | Off | None
    """How many cores to use. By default all."""
    memory: str | None
    """The memory budget, such as "800MB". By default most of what is free."""
    scheduler: str | None
    """A Dask scheduler's address, or "local"."""


class UpdateKeywords(LimitKeywords, total=False):
    format: str | None
    """How to read the named files, such as "csv" or "matrix". By default each as it looks."""
    encoding: str | None
    """The encoding of text that does not declare one."""
    id_field: str | None
    """The column or key that holds a record's id."""
    title_field: str | None
    """The column or key that holds a record's title."""
    text_field: str | None
    """The columns or keys that hold a record's text, with commas between."""
    header: bool | None
    """Whether a table's first row names its columns."""
    include: OneOrMany
    """Read only the files that match these globs."""
    exclude: OneOrMany
    """Leave out the files that match these globs."""
    hidden: bool | None
    """Read hidden files too."""
    gitignore: bool | None
    """Leave out what git leaves out. On by default."""
    max_file_mb: int | None
    """Skip a file that is, or unpacks to, more megabytes than this."""
    ocr: bool | None
    """Read scans and pictures with Tesseract."""
    neural: bool | None
    """Also search by a pretrained encoder, which is downloaded once. It stays on until False."""
    encoder: StrPath | None
    """Another encoder: a model's name on the Hugging Face hub, or a folder. Implies `neural`."""
    encode: int | Literal["all"] | None
    """The most windows to encode now; the rest are estimated. By default 2,000, of new text."""


class BuildKeywords(UpdateKeywords, total=False):
    rank: int | Off | None
    """The dimensions of the reduced space. By default it follows the number of documents."""
    max_error: float | Off | None
    """Keep the fewest dimensions whose relative error is at most this."""
    factorizer: str | None
    """The factorization: "svd" or "qr"."""
    solver: str | None
    """How the SVD is computed, such as "exact"."""
    language: str | None
    """One language for all the documents. By default each has its own."""
    weighting: str | None
    """The term weights, such as "log1p-entropy" or "lnc.ltc"."""
    stemmer: str | None
    """One of "snowball", "porter", "lancaster" and "none"."""
    stopwords: StrPath | None
    """A file of stop words, or "none". By default each language's own."""
    passages: bool | None
    """Cut long documents into passages, and rank each by its best one."""
    thesaurus: StrPath | None
    """A file of synonyms, which become one term."""
    vocabulary: StrPath | None
    """A file of the only words to index."""
    phrases: bool | None
    """Also index frequent pairs of words."""


class _QueryKeywords(TypedDict, total=False):
    cosine: str | None
    """The kind of cosine in the reduced space: "projected" or "full"."""
    threshold: float | Off | None
    """Give the hits that score this or more."""
    syntax: bool | None
    """Read quotes, signs, AND, OR and NOT as operators."""
    paths: OneOrMany
    """Only the files that match one of these globs."""
    type: OneOrMany
    """Only these types, such as "pdf" or "mail"."""
    since: str | int | date | None
    """Only from this year, month or day on, or within an age such as "30d"."""
    until: str | int | date | None
    """Only up to the end of such a date."""
    where: OneOrMany | Mapping[str, str | Sequence[str]]
    """Only with all these fields, each as "key=value"."""
    sort: str | None
    """The order of the hits: "score", "date" or "name"."""
    correct: bool | None
    """Search for the near spelling of an unknown word (hybrid). On by default."""
    neural: bool | None
    """False leaves out the index's pretrained encoder (hybrid)."""
    explain: bool | None
    """Give each hit an `explanation` of its score."""
    matches: int | Off | None
    """Give each hit up to so many `matches`."""
    group_copies: bool | None
    """Make identical texts one hit, which names its `copies`."""
    group_threads: bool | None
    """Make a mail thread one hit, which names the other matching messages as its `thread`."""
    sigma_exponent: float | None
    """The power of the singular values (lsi)."""
    p: float | None
    """The order of the minkowski measure."""
    k1: float | Off | None
    """BM25's saturation of counts."""
    b: float | Off | None
    """BM25's normalisation of lengths, from 0 to 1."""
    k2: float | None
    """BM25's saturation of counts in the query."""
    idf: str | None
    """BM25's formula for a term's rarity."""
    lambda_: float | None
    """The document's share in smoothing (lm-jm)."""
    mu: float | None
    """The prior's strength (lm-dirichlet)."""
    relevant: OneOrMany
    """The ids of good hits, to learn from."""
    irrelevant: OneOrMany
    """The ids of bad hits."""
    pseudo_feedback: int | None
    """Take so many of the first hits as relevant."""
    alpha: float | None
    """The query's weight in feedback."""
    beta: float | None
    """The relevant documents' weight in feedback."""
    gamma: float | None
    """The other documents' weight in feedback."""
    weigh_by_score: bool | None
    """In feedback, weigh each relevant document by its score."""
    expand_terms: int | Off | None
    """How many words expansion adds."""
    expand_documents: int | None
    """How many of the first hits a local expansion learns from."""
    expand_weight: float | Off | None
    """The weight of the added words."""


class _RankingKeywords(_QueryKeywords, total=False):
    rank: int | Off | None
    """Use only so many dimensions (hybrid, lsi)."""
    measure: str | None
    """The vector model's measure, such as "cosine" or "jaccard"."""
    feedback: str | None
    """How marks move the query, such as "rocchio"."""
    expand: str | None
    """How to add related words, such as "latent"."""


class SimilarKeywords(_RankingKeywords, total=False):
    config: StrPath | None
    """A TOML file, whose [query] table gives defaults."""


class SearchKeywords(SimilarKeywords, total=False):
    model: str | None
    """How to rank: "hybrid" by default, or a classic model such as "lsi" or "bm25"."""


class PreferKeywords(_RankingKeywords, total=False):
    model: str | None
    """How to rank."""
    n: int | None
    """How many hits."""


class EvaluateKeywords(_QueryKeywords, total=False):
    n: int | None
    """How many hits."""
    model: OneOrMany
    """The models to compare."""
    measure: OneOrMany
    """The vector model's measures to compare."""
    rank: int | Off | Sequence[int | Off] | None
    """The numbers of dimensions to compare."""
    weighting: OneOrMany
    """The term weights to compare, in place of the index's own."""
    factorizer: OneOrMany
    """The factorizations to compare, in place of the index's own."""
    expand: OneOrMany
    """The expansions to compare."""
    feedback: OneOrMany
    """The kinds of feedback to compare."""


class ClusterKeywords(TypedDict, total=False):
    method: str | None
    """How classes are formed, such as "centroid" or "star"."""
    similarity: str | None
    """How items are compared: "latent", "unreduced" or "dot"."""
    classes: int | Off | None
    """How many classes (centroid)."""
    threshold: float | Off | None
    """The similarity from which two items are related (the other methods)."""
    max_items: int | Off | None
    """Sort only so many items."""
    rank: int | Off | None
    """Use only so many dimensions."""


class MatrixKeywords(TypedDict, total=False):
    rank: int | None
    """Use only so many dimensions."""
    rows: OneOrMany
    """Only these, by label or by positions from 1 such as "5-10"."""
    columns: OneOrMany
    """Only these columns, named in the same ways."""
    largest: tuple[int, int] | None
    """The most (rows, columns) to give. A longer side is cut to its start, unless `rows` or
    `columns` chooses from it. By default, up to two million numbers come whole."""
