"""Find stored diagrams by process, order, leaves, mixers and label, or one by its hash or notation."""

import re
from collections.abc import Mapping

from qhb.diagrams.diagram import Diagrams
from qhb.model.mixers import Mixers, allowed_mixers, mixers_text, read_mixers
from qhb.model.oscillator import Oscillator
from qhb.storage import selection, sets
from qhb.storage.file import CatalogueFile
from qhb.storage.selection import Node, reading_order
from qhb.storage.sets import DiagramSet
from qhb.support import limits
from qhb.support.errors import InputError, quoted
from qhb_builder.families import label_of
from qhb_builder.notation import ANY, Leaves, canonical, digest, leaves_of, mixers_of, product_text, tally

Powers = str | Mapping[str, int]


def _powers(what: str, given: Powers, pattern: str, example: str) -> dict[str, int]:
    """The powers by name in a product such as ``Ad^2 xi``. The text ``0`` is the empty product.

    Args:
        what: how a message calls the product.
        pattern: matches one factor, and captures its name and its power.
        example: a product for the message that refuses a factor.
    """
    written = product_text(given.items()) if isinstance(given, Mapping) else given
    text = limits.short(what, written)
    if text == "0":
        return {}
    powers: dict[str, int] = {}
    for factor in text.split():
        match = re.fullmatch(pattern, factor)
        if not match:
            raise InputError(
                f'cannot read {quoted(factor)} in {what}; write them like "{example}", where a number marks a later'
                " mode or tone"
            )
        name, digits = match.groups()
        powers[name] = powers.get(name, 0) + int(digits or 1)
    return {name: power for name, power in powers.items() if power}


def _read_leaves(given: Powers) -> Leaves:
    counts = _powers("the leaves", given, r"((?:Ad|A|xis|xi)[2-9]?|x)(?:\^([0-9]{1,4}))?", "Ad^2 A2 xi^2")
    if ANY in counts and len(counts) > 1:
        raise InputError("the leaves mix x with colours; use x for every leaf or for none")
    limits.whole("the number of leaves", sum(counts.values()), 2, limits.ORDER + 1)
    return tally(counts)


def _read_label(given: Powers) -> dict[str, int]:
    return _powers("the label", given, r"((?:A|xi)[2-9]?)(?:\^(-?[0-9]{1,4}))?", "A^-2 xi^2")


def _with_leaves(leaves: Leaves, order: int | None, mixers: Mixers) -> DiagramSet:
    wanted = sets.with_leaves(leaves, mixers)
    limits.whole("the order", wanted.order, 1, limits.ORDER)
    if order not in (None, wanted.order):
        raise InputError(
            f"diagrams with the leaves {product_text(leaves)} have order {wanted.order}; leave the order out"
        )
    return wanted


def _chosen(
    process: str | None, leaves: Powers | None, shapes: bool, order: int | None, mixers: Mixers
) -> tuple[DiagramSet, str]:
    """The set whose diagrams of the last order are asked for, and a few words that describe them."""
    if (process is not None) + (leaves is not None) + shapes > 1:
        raise InputError("a process, leaves and shapes each fix the leaves; give one of them")
    if process is not None:
        return _with_leaves(sets.leading_leaves(process), order, mixers), f"process {process}"
    if leaves is not None:
        content = _read_leaves(leaves)
        return _with_leaves(content, order, mixers), f"leaves {product_text(content)}"
    if order is None:
        raise InputError("there are infinitely many diagrams; choose some with --process, --order or --leaves")
    order = limits.whole("the order", order, 1, limits.ORDER)
    allowed = allowed_mixers(mixers, order)
    return (sets.shapes(order, allowed), "shapes") if shapes else (sets.coloured(order, allowed), "coloured")


def _notations(file: CatalogueFile, wanted: DiagramSet, label: dict[str, int] | None) -> list[str]:
    """The notations of a set's diagrams of its last order, and with this label if one is given.

    Only these diagrams and their inputs are built.
    """
    file.check(wanted)
    chosen = []
    for leaves in wanted.contents():
        order = sum(count for _, count in leaves) - 1
        if order == wanted.order and label in (None, label_of(leaves)):
            chosen.append(leaves)
    if not chosen:
        return []
    nodes, ids = file.read(wanted._replace(boxes=tuple(chosen)))
    notations = [nodes[id_].notation for leaves in chosen for id_ in ids[leaves]]
    return sorted(notations, key=reading_order)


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
    """The diagrams of a selection. `Catalogue.diagrams` describes the arguments."""
    wanted, name = _chosen(process, leaves, shapes, order, mixers)
    words = [name, f"order {wanted.order}", mixers_text(read_mixers(mixers), in_words=True)]
    powers = None if label is None else _read_label(label)
    if powers is not None:
        if wanted.of_shapes:
            raise InputError("a shape has no label; leave the label out, or ask for coloured diagrams")
        words.append(f"label {product_text(powers.items()) or 0}")
    frame = frame or process
    oscillator = Oscillator(frame, mixers=mixers) if frame else None
    return Diagrams(tuple(_notations(file, wanted, powers)), ", ".join(words), oscillator)


def hash_of(name: str) -> str:
    """The hash of a diagram that is named by its hash or by its notation."""
    name = limits.short("the diagram", name)
    if re.fullmatch("[0-9a-fA-F]{16}", name):
        return name.lower()
    if "(" not in name and not re.fullmatch(r"(Ad|A|xis|xi)[2-9]?|x", name):
        raise InputError(f"{quoted(name)} is neither a hash (16 hexadecimal digits) nor a notation such as g3(Ad,xi)")
    return digest(canonical(name))


def one(file: CatalogueFile, name: str) -> tuple[dict[int, Node], int]:
    """One diagram and all below it by id, and its own id. A diagram that is given by notation is built at need."""
    hash_ = hash_of(name)
    with file.connect() as db:
        nodes, root = selection.below(db, hash_)
        is_notation = hash_ != name.strip().lower()
        if root is None and is_notation:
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
