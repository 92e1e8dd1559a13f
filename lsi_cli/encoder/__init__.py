"""Text to vectors by a pretrained sentence encoder, and estimates of those vectors.

Importing this package imports nothing of the `[neural]` extra.
"""

from lsi_cli.encoder.model import Encoder, query_encoder
from lsi_cli.encoder.record import EncoderRecord, MissingEncoderError

__all__ = ["Encoder", "EncoderRecord", "MissingEncoderError", "query_encoder"]
