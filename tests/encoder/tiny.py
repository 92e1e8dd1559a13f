"""A tiny sentence encoder of our own making, in which the words of one topic mean much the same."""

import json
import string
from pathlib import Path

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from lsi_cli.text.languages import stop_words

TOPICS = [
    "fired dismissed severance redundancy employer contract notice payout",
    "car automobile engine garage mechanic tyre brake repair",
    "soup broth onion simmer ladle kitchen recipe butter",
    "doctor physician fever clinic nurse medicine patient cough",
    "violin orchestra concert melody rehearsal conductor sonata piano",
    "garden compost seedling shovel hedge blossom weeds soil",
]
SPECIAL = ["[PAD]", "[UNK]", "[CLS]", "[SEP]"]
CHARACTERS = string.ascii_lowercase + string.digits
TOKENS = list(
    dict.fromkeys(
        [
            *SPECIAL,
            *" ".join(TOPICS).split(),
            *sorted(stop_words("english")),
            *("query", "passage", *CHARACTERS, *string.punctuation),
            *(f"##{character}" for character in CHARACTERS),
        ]
    )
)
DIMENSIONS = 48


def embeddings(seed=0, dimensions=DIMENSIONS):
    rng = np.random.default_rng(seed)
    table = 0.1 * rng.normal(size=(len(TOKENS), dimensions))
    for topic in TOPICS:
        rows = [TOKENS.index(word) for word in topic.split()]
        table[rows] = rng.normal(size=dimensions) + 5 * table[rows]
    return table.astype(np.float32)


def token_outputs(tokens, seed=0):
    """What the graph gives for these tokens, with [CLS] and [SEP] around them."""
    rows = embeddings(seed)[[TOKENS.index(token) for token in ("[CLS]", *tokens, "[SEP]")]]
    return np.tanh(rows + rows.mean(axis=0))


def make_encoder(folder, seed=0, files=None, dimensions=DIMENSIONS, input_name="input_ids"):
    """Write it into a folder. `files` adds JSON files by their names."""
    folder = Path(folder)
    graph = helper.make_graph(
        [
            helper.make_node("Gather", ["table", input_name], ["rows"]),
            helper.make_node("ReduceMean", ["rows"], ["context"], axes=[1]),
            helper.make_node("Add", ["rows", "context"], ["mixed"]),
            helper.make_node("Tanh", ["mixed"], ["last_hidden_state"]),
        ],
        "tiny",
        [
            helper.make_tensor_value_info(name, TensorProto.INT64, ["texts", "tokens"])
            for name in (input_name, "attention_mask")
        ],
        [helper.make_tensor_value_info("last_hidden_state", TensorProto.FLOAT, None)],
        [numpy_helper.from_array(embeddings(seed, dimensions), "table")],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    (folder / "onnx").mkdir(parents=True, exist_ok=True)
    (folder / "onnx/model.onnx").write_bytes(model.SerializeToString())
    for name, content in {"tokenizer.json": _tokenizer(), **(files or {})}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(json.dumps(content))
    return folder


def prose(rng, topic, words=12):
    """English sentences with so many of a topic's words."""
    fillers = ["the", "of the", "and a", "with some", "in this", "is not for"]
    chosen = rng.choice(TOPICS[topic].split(), words)
    parts = [f"{rng.choice(fillers)} {word}" for word in chosen]
    return " ".join(part + "." * (n % 6 == 5) for n, part in enumerate(parts))


def _tokenizer():
    flags = {"single_word": False, "lstrip": False, "rstrip": False, "normalized": False}
    return {
        "version": "1.0",
        "truncation": None,
        "padding": None,
        "added_tokens": [
            {"id": id, "content": token, "special": True, **flags}
            for id, token in enumerate(SPECIAL)
        ],
        "normalizer": {
            "type": "BertNormalizer",
            "clean_text": True,
            "handle_chinese_chars": True,
            "strip_accents": None,
            "lowercase": True,
        },
        "pre_tokenizer": {"type": "BertPreTokenizer"},
        "post_processor": {"type": "BertProcessing", "sep": ["[SEP]", 3], "cls": ["[CLS]", 2]},
        "decoder": {"type": "WordPiece", "prefix": "##", "cleanup": True},
        "model": {
            "type": "WordPiece",
            "unk_token": "[UNK]",
            "continuing_subword_prefix": "##",
            "max_input_chars_per_word": 100,
            "vocab": {token: id for id, token in enumerate(TOKENS)},
        },
    }
