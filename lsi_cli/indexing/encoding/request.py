"""What the settings `neural`, `encoder` and `encode` ask of one write.

The encoder's modules are imported inside functions, to save a plain index's start-up time.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.errors import SettingError, option_name
from lsi_cli.progress import Progress, notice
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:
    from lsi_cli.encoder.record import EncoderRecord


class EncoderRequest(NamedTuple):
    neural: bool | None  # None leaves an index as it is
    encoder: str  # a name or a folder; empty for the one that the index has, or the default
    budget: float | None  # of windows to encode; None for new ones only, up to the default

    @classmethod
    def of(cls, settings: IndexSettings, keywords: dict[str, Any]) -> "EncoderRequest":
        """`settings` hold the caller's `keywords`, which win over a config file's values."""
        given = [key for key in ("encoder", "encode") if keywords.get(key) is not None]
        if given and keywords.get("neural") is False:
            off = option_name("neural", False)
            raise SettingError(f"{option_name(given[0])} cannot go with {off}.")
        if keywords.get("encoder") == "":
            raise SettingError(f"{option_name('encoder')} needs a model's name or a folder.")
        if settings.neural is False and not given:
            return cls(False, "", None)
        budget = math.inf if isinstance(settings.encode, str) else settings.encode
        return cls(True if settings.encoder else settings.neural or None, settings.encoder, budget)

    @property
    def needs_model(self) -> bool:
        """Whether the user asked for the encoder, which makes a missing one an error."""
        return bool(self.neural) or self.budget is not None

    def check(self, settings: IndexSettings, has_encoder: bool) -> None:
        """Refuse what cannot be done to an index with these settings."""
        if self.budget is not None and not (self.neural or has_encoder):
            raise SettingError(
                f"{option_name('encode')} needs an encoder. Add {option_name('neural', True)}."
            )
        if self.neural and settings.format == "matrix":
            raise SettingError("a term-by-document table has no text for an encoder.")

    def load(self, settings: IndexSettings, present: "EncoderRecord | None") -> "EncoderRecord":
        """The record of the encoder that is asked for, once it is known to run within the budget.

        `present` is the one that the index has, if any. The model may be downloaded now.
        """
        from lsi_cli.encoder.hub import fetch_again
        from lsi_cli.encoder.inspection import inspect_encoder
        from lsi_cli.encoder.model import batch_encoder
        from lsi_cli.encoder.record import DEFAULT_ENCODER
        from lsi_cli.indexing.encoding.parallel import threads_within

        if present and not self.encoder:
            if self.neural:
                fetch_again(present)
            record = present
            batch_encoder(record)
        else:
            name = self.encoder or DEFAULT_ENCODER
            # Another revision would have other vectors.
            revision = present.revision if present and present.name == name else ""
            record = inspect_encoder(name, revision)
        threads_within(settings, record)  # refuses too little memory before anything is written
        return record

    def encode(self, reader: IndexReader, settings: IndexSettings, progress: Progress) -> int:
        """Run the encoder of an index that was just written. Gives how many windows it encoded."""
        if not reader.windows:
            return 0
        from lsi_cli.encoder.record import MissingEncoderError
        from lsi_cli.indexing.encoding.run import encode_index

        if self.neural:
            _tell_of_unknown_languages(reader, reader.windows.encoder)
        try:
            return encode_index(reader.folder, settings, self.budget, progress)
        except KeyboardInterrupt:
            notice("the words are indexed, and what was encoded is kept. `lsi update` goes on.")
            raise
        except (MissingEncoderError, SettingError) as error:
            if self.needs_model:
                raise
            notice(f"{error} Until then, new text is found by its words only.")
            return 0


def _tell_of_unknown_languages(reader: IndexReader, record: "EncoderRecord") -> None:
    language = next(iter(reader.languages))
    if language not in record.languages:
        notice(
            f"the encoder does not know {language.title()}, so most documents are found without "
            f"it. {option_name('encoder')} takes a multilingual one."
        )
