"""Run an ONNX graph: token ids in, vectors out."""

import platform
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.encoder.cache import cache_folder, replacing
from lsi_cli.encoder.extra import import_extra
from lsi_cli.encoder.model_files import ModelFiles

POOLED_OUTPUT = "sentence_embedding"
TOKEN_OUTPUTS = "last_hidden_state", "token_embeddings"
INPUTS: dict[str, Callable[[Ints], Ints]] = {
    "input_ids": lambda ids: ids,
    "attention_mask": np.ones_like,
    "token_type_ids": np.zeros_like,
    "position_ids": lambda ids: np.indices(ids.shape)[1],
}
"""For each input that a graph may have, how to make it from the ids. No text is padded."""
WEIGHTS_APART = "session.optimized_model_external_initializers_file_name"
"""An option of onnxruntime. Weights in a separate file are mapped, and not parsed and copied."""
FATAL_ONLY = 4  # a level of onnxruntime's log; its errors reach us as exceptions


class Graph:
    """A loaded ONNX model. Each call takes one core, and threads may share it."""

    def __init__(self, files: ModelFiles, checksum: str, for_batches: bool) -> None:
        """`for_batches` lays the weights out anew, which makes loading slower and calls faster."""
        self._runtime = import_extra("onnxruntime")
        self._runtime.disable_telemetry_events()
        self._for_batches = for_batches
        self._session = self._load(files, checksum)
        self._input_types = {
            node.name: np.int32 if node.type == "tensor(int32)" else np.int64
            for node in self._session.get_inputs()
        }
        if "input_ids" not in self._input_types or self._input_types.keys() - INPUTS:
            raise ValueError(f"its inputs are {', '.join(self._input_types)}, and no token ids")
        outputs = [node.name for node in self._session.get_outputs()]
        preferred = (name for name in (POOLED_OUTPUT, *TOKEN_OUTPUTS) if name in outputs)
        self._output: str = next(preferred, outputs[0])
        self.pools = self._output == POOLED_OUTPUT

    def run(self, ids: Ints) -> Floats:
        """From (texts, tokens): (texts, tokens, dimensions), or (texts, dimensions) if it pools."""
        feed = {name: INPUTS[name](ids).astype(kind) for name, kind in self._input_types.items()}
        return np.asarray(self._session.run([self._output], feed)[0], np.float32)

    def _load(self, files: ModelFiles, checksum: str) -> Any:
        """Optimising takes ten times as long as loading, so the cache keeps the result."""
        if files.weights:  # a model so large is not worth a second copy
            return self._open(str(files.graph))
        version = f"{self._runtime.__version__}-{platform.machine()}"
        saved = cache_folder() / checksum / f"optimised-{version}"
        with suppress(Exception):  # absent or damaged; onnxruntime's errors share no narrower class
            return self._open(str(saved / "graph.onnx"), is_optimised=True)
        with suppress(Exception), replacing(saved) as draft:
            draft.mkdir()
            return self._open(str(files.graph), save_as=str(draft / "graph.onnx"))
        return self._open(str(files.graph))

    def _open(self, path: str, is_optimised: bool = False, save_as: str = "") -> Any:
        """A session of onnxruntime. With `save_as`, it also writes the optimised graph there."""
        options = self._runtime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = FATAL_ONLY
        levels = self._runtime.GraphOptimizationLevel
        # ORT_ENABLE_ALL would tie the saved graph to one kind of processor.
        options.graph_optimization_level = (
            levels.ORT_DISABLE_ALL if is_optimised else levels.ORT_ENABLE_EXTENDED
        )
        if save_as:
            options.optimized_model_filepath = save_as
            options.add_session_config_entry(WEIGHTS_APART, "weights")
        if not self._for_batches:
            options.add_session_config_entry("session.disable_prepacking", "1")
        providers = ["CPUExecutionProvider"]
        return self._runtime.InferenceSession(path, options, providers, enable_fallback=False)
