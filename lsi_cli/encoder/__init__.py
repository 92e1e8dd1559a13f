"""Text to vectors by a pretrained sentence encoder, and estimates of those vectors.

    hub, model_files, inspection   find a model, and describe it in an EncoderRecord
    model, graph, tokenizer        run it
    cutting                        cut texts into the windows that it encodes
    estimator, token_table         estimate vectors without running it
    codes, ivf_lists               store vectors compactly, and group them for quick search

Importing this package imports nothing of the `[neural]` extra.
"""

from lsi_cli.encoder.model import Encoder, query_encoder
from lsi_cli.encoder.record import EncoderRecord, MissingEncoderError

__all__ = ["Encoder", "EncoderRecord", "MissingEncoderError", "query_encoder"]
