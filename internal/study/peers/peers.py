"""Run the exhaustive sweep of pass 1 in FAISS or scikit-learn, on one thread.

Standard input holds a request, and standard output gets an outcome, both in
JSON: see peers.go.
"""

import json
import sys
import time
from typing import NamedTuple

import numpy as np
import threadpoolctl
from numpy.typing import NDArray

Points = NDArray[np.float32]

# FAISS cannot stop at convergence, which takes a run this many iterations on average.
FAISS_ITERATIONS = 11


class Sweep(NamedTuple):
    """A frame's CPU time and least validity indexes."""

    seconds: float
    best: float = 0.0
    best_of_all: float = 0.0


def sweep_faiss(points: Points, ks: list[int], runs: int) -> Sweep:
    """Time the sweep, and give no index.

    The restarts stay inside FAISS, which spares it Python's overhead and the
    work of the validity index.
    """
    import faiss

    started = time.process_time()
    for k in ks:
        faiss.Kmeans(points.shape[1], k, niter=FAISS_ITERATIONS, nredo=runs, min_points_per_centroid=1).train(points)
    return Sweep(time.process_time() - started)


def sweep_sklearn(points: Points, ks: list[int], runs: int) -> Sweep:
    """Time the runs alone.

    Where a cluster falls empty, scikit-learn moves it to the farthest point,
    but the method discards the run. So there is an index for each rule.
    """
    from sklearn.cluster import KMeans

    seconds, best, best_of_all = 0.0, np.inf, np.inf
    random = np.random.RandomState(1)
    for k in reversed(ks):
        for _ in range(runs):
            starts = points[random.choice(len(points), k, replace=False)]
            model = KMeans(k, init=starts, n_init=1, tol=0, max_iter=10000)
            started = time.process_time()
            model.fit(points)
            seconds += time.process_time() - started
            index = validity_index(points, model.labels_, k)
            best_of_all = min(best_of_all, index)
            if index < best and not falls_empty(points, starts):
                best = index
    return Sweep(seconds, best, best_of_all)


def falls_empty(points: Points, starts: Points) -> bool:
    """Tell whether a cluster falls empty in Lloyd's algorithm from these starts."""
    centroids, before = starts.astype(np.float64), np.empty(0)
    while not np.array_equal(centroids, before):
        clusters = ((points[:, None] - centroids) ** 2).sum(axis=2).argmin(axis=1)
        if len(set(clusters)) < len(starts):
            return True
        before = centroids
        centroids = np.array([points[clusters == c].mean(axis=0, dtype=np.float64) for c in range(len(starts))])
    return False


def validity_index(points: Points, clusters: NDArray[np.int32], k: int) -> float:
    """Return equation 2 with alpha 0, or infinity if a cluster is empty."""
    members = (clusters == np.arange(k)[:, None]).astype(np.float64)
    sizes = members.sum(axis=1)
    if not sizes.all():
        return np.inf
    centroids = members @ points / sizes[:, None]
    squares = ((points - centroids[clusters]) ** 2).sum(axis=1)
    return float((members @ squares / sizes).mean())


def check_blas() -> None:
    """Exit if the BLAS multiplies wrongly, as one forced to the wrong processor may."""
    a = np.random.RandomState(1).rand(300, 24).astype(np.float32)
    if not np.allclose(a @ a[:25].T, np.einsum("ik,jk->ij", a, a[:25]), rtol=1e-4):
        sys.exit("the BLAS gives wrong products")


def main() -> None:
    request = json.load(sys.stdin)
    sweep = {"faiss": sweep_faiss, "sklearn": sweep_sklearn}[request["peer"]]
    frames = [np.array(f["Data"], dtype=np.float32).reshape(-1, f["Dim"]) for f in request["frames"]]
    check_blas()
    sweep(frames[0], request["ks"][:1], 1)  # loads the libraries
    seconds, indexes, indexes_of_all = zip(*(sweep(f, request["ks"], request["runs"]) for f in frames))
    blas = [
        f"{lib['internal_api']} {lib['version']} {lib.get('architecture', '')}".strip()
        for lib in threadpoolctl.threadpool_info()
        if lib["user_api"] == "blas"
    ]
    outcome = {
        "version": sys.modules[request["peer"]].__version__,
        "blas": blas[0] if blas else "an unknown BLAS",
        "seconds": sum(seconds) / len(frames),
        "indexes": indexes,
        "indexesOfAll": indexes_of_all,
    }
    json.dump(outcome, sys.stdout)


if __name__ == "__main__":
    main()
