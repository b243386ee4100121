"""Read the clusterings that a user names, and place them on a fit's transformed rows."""

from collections.abc import Mapping

import numpy as np

from pcsepy.data.frames import as_frame
from pcsepy.data.levels import encode
from pcsepy.errors import PcseError
from pcsepy.estimators.selection import named_columns, rows_text
from pcsepy.inference.transformed import as_column
from pcsepy.numerics.arrays import Ints
from pcsepy.results.estimate import Estimate


def cluster_codes(estimate: Estimate, cluster: object) -> dict[str, Ints]:
    """Each clustering under its name, coded 0, 1, …"""
    sample, rows = estimate.sample, estimate.regression.rows
    if rows is None:
        raise PcseError(
            "the rows of a between fit are means, which have no cluster column. Leave cluster "
            "out, so that each mean is its own cluster."
        )
    found = {}
    for name, values in _clusterings(estimate, cluster).items():
        column = as_column(values, "cluster", sample)
        codes = encode(column.gather(rows))[0]
        name = name or (column.name if column.name in sample.frame.columns else "cluster")
        if codes.min() < 0:
            raise PcseError(
                f"{name} is missing in {rows_text(rows[codes < 0])} of the model. Fit it without "
                "them, or give them a cluster."
            )
        found[name] = codes
    if not found:
        raise PcseError("cluster names no column. Name one, or leave the option out.")
    return found


def _clusterings(estimate: Estimate, cluster: object) -> Mapping[str, object]:
    """Names of columns or vectors. A lone vector has no name yet."""
    frame = estimate.sample.frame
    if isinstance(cluster, str):
        return {name: name for name in named_columns(cluster, "cluster", frame)}
    if isinstance(cluster, Mapping):
        return {str(name): values for name, values in cluster.items()}
    if hasattr(cluster, "columns"):
        return as_frame(cluster)[0].to_dict()
    if isinstance(cluster, np.ndarray) and cluster.ndim == 2:
        cluster = list(cluster.T)
    if isinstance(cluster, list | tuple) and not _is_vector(estimate, cluster):
        return {
            item if isinstance(item, str) else f"cluster {place}": item
            for place, item in enumerate(cluster, start=1)
        }
    return {"": cluster}


def _is_vector(estimate: Estimate, items: list[object] | tuple[object, ...]) -> bool:
    """A list of labels, as against a list of names or of vectors."""
    sample = estimate.sample
    if all(isinstance(item, str) for item in items):
        return len(items) >= min(len(sample.rows), sample.frame.width + 1)
    return not any(hasattr(item, "__len__") and not isinstance(item, str) for item in items)
