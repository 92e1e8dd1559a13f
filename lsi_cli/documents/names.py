"""What a file's name tells: its extension, whether it is code, and a fallback title."""

from functools import lru_cache

PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")

_DOCUMENTS = (
    ".txt .text .md .markdown .mdown .mkd .mdx .qmd .rmd .rst .org .adoc .asciidoc .wiki .canvas "
    ".html .htm .xhtml .mht .mhtml .tex .ltx .ipynb .srt .vtt .ass .ssa .sbv .eml .emlx .msg "
    ".pdf .epub .rtf .doc .docx .docm .odt .fodt .xls .xlsx .xlsm .xlsb .ods .fods "
    ".ppt .pps .pptx .ppsx .pptm .odp .fodp"
)
_CODE = (
    ".asm .awk .bash .bat .c .cc .cfg .cjs .clj .cmake .conf .cpp .cs .css .cxx .dart .dot .dts "
    ".dtsi .el .erl .ex .exs .f .f90 .fish .go .gradle .groovy .h .hh .hpp .hs .ini .java .jl .js "
    ".jsx .kt .less .lisp .lua .m .mjs .mk .ml .nix .php .pl .pm .proto .ps1 .py .pyi .pyx .r .rb "
    ".rs .s .scala .scm .scss .sh .sql .sty .svelte .swift .tcl .tf .toml .ts .tsx .vb .vim .vue "
    ".yaml .yml .zig .zsh makefile dockerfile kconfig gemfile rakefile cmakelists.txt"
)
_DOCUMENT_SUFFIXES = frozenset(_DOCUMENTS.split())
_CODE_NAMES = frozenset(_CODE.split())


def unpacked_name(name: str) -> str:
    """The name without a compression suffix: "a.txt.gz" gives "a.txt"."""
    return name.rpartition(".")[0] if name.lower().endswith(PACKED_SUFFIXES) else name


@lru_cache(maxsize=4096)  # each reader and each field asks anew
def suffix_of(name: str) -> str:
    """The extension in lower case, ignoring compression: "A.TXT.gz" gives ".txt"."""
    stem, dot, extension = unpacked_name(name).rpartition(".")
    return dot + extension.lower() if stem else ""


def is_code(name: str) -> bool:
    """Whether a file's name, id or path is that of source code or of configuration."""
    name = name.rpartition("/")[2]
    return suffix_of(name) in _CODE_NAMES or unpacked_name(name).lower() in _CODE_NAMES


def title_from_name(name: str) -> str:
    """The title of a file that has none, from its id or path.

    A document loses its extension and code keeps it: "Night Ferry", but "tides.py".
    """
    name = unpacked_name(name.rpartition("/")[2])
    is_document = suffix_of(name) in _DOCUMENT_SUFFIXES and not is_code(name)
    return name.rpartition(".")[0] if is_document else name
