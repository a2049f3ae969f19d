"""Find stored diagrams by process, order, leaves, mixers and label, or one by its hash or notation."""

import re
from collections.abc import Mapping

from qhb import limits
from qhb.diagrams.diagram import Diagrams
from qhb.errors import InputError, quoted
from qhb.model.mixers import Mixers, allowed_mixers, mixers_text, read_mixers
from qhb.model.oscillator import Oscillator
from qhb.storage import selection, sets
from qhb.storage.file import CatalogueFile
from qhb.storage.selection import Node, reading_order
from qhb_builder.families import label_of
from qhb_builder.notation import ANY, Leaves, canonical, digest, leaves_of, mixers_of, product_text, tally

Powers = str | Mapping[str, int]


def _powers(what: str, given: Powers, pattern: str, example: str) -> dict[str, int]:
    text = limits.short(what, product_text(given.items()) if isinstance(given, Mapping) else given)
    found: dict[str, int] = {}
    for factor in text.split() if text != "0" else ():
        if not (match := re.fullmatch(pattern, factor)):
            raise InputError(
                f'cannot read {quoted(factor)} in {what}; write them like "{example}", where a number marks a later'
                " mode or tone"
            )
        found[match[1]] = found.get(match[1], 0) + int(match[2] or 1)
    return {name: power for name, power in found.items() if power}


def _read_leaves(given: Powers) -> Leaves:
    counts = _powers("the leaves", given, r"((?:Ad|A|xis|xi)[2-9]?|x)(?:\^([0-9]{1,4}))?", "Ad^2 A2 xi^2")
    if ANY in counts and len(counts) > 1:
        raise InputError("the leaves mix x with colours; use x for every leaf or for none")
    limits.whole("the number of leaves", sum(counts.values()), 2, limits.ORDER + 1)
    return tally(counts)


def find(
    file: CatalogueFile,
    *,
    process: str | None,
    order: int | None,
    leaves: Powers | None,
    mixers: Mixers,
    label: Powers | None,
    shapes: bool,
    frame: str | None,
) -> Diagrams:
    if (process is not None) + (leaves is not None) + shapes > 1:
        raise InputError("a process, leaves and shapes each fix the leaves; give one of them")
    top = sets.leading_leaves(process) if process is not None else None if leaves is None else _read_leaves(leaves)
    if top is not None:
        wanted = sets.with_leaves(top, mixers)
        limits.whole("the order", wanted.order, 1, limits.ORDER)
        if order not in (None, wanted.order):
            raise InputError(
                f"diagrams with the leaves {product_text(top)} have order {wanted.order}; leave the order out"
            )
    elif order is None:
        raise InputError("there are infinitely many diagrams; choose some with --process, --order or --leaves")
    else:
        order = limits.whole("the order", order, 1, limits.ORDER)
        wanted = (sets.shapes if shapes else sets.coloured)(order, allowed_mixers(mixers, order))
    labelled = (
        None if label is None else _powers("the label", label, r"((?:A|xi)[2-9]?)(?:\^(-?[0-9]{1,4}))?", "A^-2 xi^2")
    )
    if labelled is not None and wanted.of_shapes:
        raise InputError("a shape has no label; leave the label out, or ask for coloured diagrams")
    oscillator = Oscillator(named, mixers=mixers) if (named := frame or process) else None
    file.check(wanted)
    tops = [
        c for c in wanted.contents() if sum(n for _, n in c) == wanted.order + 1 and labelled in (None, label_of(c))
    ]
    nodes, ids = file.read(wanted._replace(boxes=tuple(tops))) if tops else ({}, {})
    notations = sorted((nodes[id_].notation for leaves in tops for id_ in ids[leaves]), key=reading_order)
    words = [
        f"process {process}"
        if process
        else f"leaves {product_text(top)}"
        if top
        else "shapes"
        if shapes
        else "coloured"
    ]
    words += [f"order {wanted.order}", mixers_text(read_mixers(mixers), in_words=True)]
    words += [] if labelled is None else [f"label {product_text(labelled.items()) or 0}"]
    return Diagrams(tuple(notations), ", ".join(words), oscillator)


def hash_of(name: str) -> str:
    """The hash of a diagram that is named by its hash or by its notation."""
    name = limits.short("the diagram", name)
    if re.fullmatch("[0-9a-fA-F]{16}", name):
        return name.lower()
    if "(" not in name and not re.fullmatch(r"(Ad|A|xis|xi)[2-9]?|x", name):
        raise InputError(f"{quoted(name)} is neither a hash (16 hexadecimal digits) nor a notation such as g3(Ad,xi)")
    return digest(canonical(name))


def one(file: CatalogueFile, name: str) -> tuple[dict[int, Node], int]:
    """A diagram with all below it, and its id. One that is given by its notation is built if need be."""
    hash_ = hash_of(name)
    with file.connect() as db:
        nodes, root = selection.below(db, hash_)
        if root is None and hash_ != name.strip().lower():
            notation = canonical(name)
            wanted = sets.with_leaves(leaves_of(notation), mixers_of(notation))
            limits.whole("the order", wanted.order, 0, limits.ORDER)
            file.check(wanted)
            file.ensure(db, wanted)
            nodes, root = selection.below(db, hash_)
    if root is None:
        raise InputError(
            f"this catalogue has no diagram {hash_}; give its notation instead, or build more with `qhb build`"
        )
    return nodes, root
