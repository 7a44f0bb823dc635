"""Nested dichotomies in fixed point: the nodes' own layers, run as the pruning asks for them."""

from dataclasses import dataclass

import numpy as np

from hartool.fixed.arithmetic import Array, require
from hartool.fixed.decide import FULL_CONFIDENCE, Pick
from hartool.fixed.native import Config
from hartool.fixed.scale import Scale
from hartool.fixed.stage import Buffer, Code, Engine, Layer, chain_bound, chain_code, chain_run
from hartool.models.hierarchy.pruning import Pruner
from hartool.plain import Storable


@dataclass(frozen=True, eq=False)
class Node(Storable, kind="dichotomy_node"):
    layers: tuple[Layer, ...]
    decide: Pick
    scaled: bool  # whether the layers take the shared z-scores


@dataclass(frozen=True, eq=False)
class Dichotomies(Layer, kind="dichotomies"):
    pruner: Pruner
    nodes: tuple[Node, ...]
    scale: Scale
    names: tuple[str, ...]  # of the classes, then of the inner nodes

    output_type = np.int32

    def __post_init__(self) -> None:
        require(
            len(self.names) - self.outputs == len(self.nodes) == len(self.pruner.children),
            "hierarchy",
        )

    @property
    def inputs(self) -> int:
        return self.scale.inputs

    @property
    def outputs(self) -> int:
        return self.pruner.classes

    @property
    def groups(self) -> tuple[str, ...]:
        return self.names

    def config(self) -> Config:
        return self.pruner.config()

    def bound(self, limits: Array) -> Array:
        for node in self.nodes:
            scores = chain_bound(node.layers, self.scale.bound(limits) if node.scaled else limits)
            remembers = any(layer.remembers for layer in node.layers)
            require(len(scores) == node.decide.classes == 2 and not remembers, "node")
        return np.full(self.outputs, FULL_CONFIDENCE)

    def answers(self, rows: Array, engine: Engine = "kernel") -> Array:
        """Return every node's share for its second child."""
        scaled = chain_run([self.scale], rows, engine)
        columns = []
        for node in self.nodes:
            scores = chain_run(node.layers, scaled if node.scaled else rows, engine)
            winners, confidences = getattr(node.decide, engine)(scores).astype(np.int64).T
            columns.append(np.where(winners, confidences, FULL_CONFIDENCE - confidences))
        return np.column_stack(columns)

    def reference(self, rows: Array) -> Array:
        return self.pruner.reference(self.answers(rows, "reference"))[0]

    def kernel(self, rows: Array) -> Array:
        return self.pruner.kernel(self.answers(rows))[0]

    def code(self, name: str, source: str, target: str) -> Code:
        configs, cases = {name: self.config()}, []
        buffers = {"open": Buffer("uint16_t", "open", self.outputs - 1)}
        for number, node in enumerate(self.nodes):
            own, features = f"{name}_node{number}_", "scratch->scaled" if node.scaled else source
            codes = chain_code(node.layers, own, features, "scores", "node")
            codes.append(node.decide.code(f"{own}end", "scores", "winner"))
            calls = [f"        {statement}" for code in codes for statement in code.statements]
            cases += [f"    case {number}:", *calls, "        break;"]
            for code in codes:
                configs |= code.configs
                # One node runs at a time, so they all share their buffers.
                for buffer in code.scratch:
                    buffers[buffer.name] = max(buffer, buffers.get(buffer.name, buffer))
        scaling = []
        if any(node.scaled for node in self.nodes):
            code = self.scale.code(f"{name}_scale", source, "scratch->scaled")
            configs |= code.configs
            buffers["scaled"] = Buffer("int16_t", "scaled", self.inputs)
            scaling = [
                "    if (!state->is_scaled) {",
                *(f"        {s}" for s in code.statements),
                "    }",
            ]
        nodes = f"const htk_nodes nodes = {{state->answers, {name}_classify, state}};"
        return Code(
            configs,
            [nodes, f"htk_hierarchy(&nodes, &{name}, scratch->open, {target});"],
            kept=[
                Buffer("uint16_t", "answers", len(self.nodes)),
                Buffer("bool", "is_scaled"),
                Buffer("bool", "has_row"),
            ],
            scratch=list(buffers.values()),
            helpers=[
                f"static uint16_t {name}_classify(void *context, uint16_t node) {{",
                "    htk_whole_state *state = (htk_whole_state *)context;",
                *(
                    ["    htk_scratch *scratch = &state->scratch.model;"]
                    if len(buffers) > 1
                    else []
                ),
                "    int32_t scores[2];",
                "    uint16_t winner[2] = {0, 0};",
                *scaling,
                "    state->is_scaled = true;",
                "    switch (node) {",
                *cases,
                "    }",
                f"    return winner[0] ? winner[1] : (uint16_t)({FULL_CONFIDENCE} - winner[1]);",
                "}",
            ],
            prepare=[
                f"htk_forget(state->answers, &{name});",
                "state->is_scaled = false;",
                "state->has_row = true;",
            ],
            query=[nodes, f"return state->has_row ? htk_group_mass(&nodes, &{name}, group) : 0;"],
        )
