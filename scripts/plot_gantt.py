"""Plans one above the other.  Usage: plot_gantt.py SHOP IMAGE ALGORITHM [ALGORITHM ...]"""

import sys

from matplotlib.figure import Figure

import deapsched
from deapsched import plots

path, image, *algorithms = sys.argv[1:]
shop = deapsched.load(path)
figure = Figure(figsize=(12, 4 * len(algorithms)), layout="constrained")
for algorithm, (ax,) in zip(algorithms, figure.subplots(len(algorithms), squeeze=False)):
    plots.gantt(shop, deapsched.solve(shop, algorithm=algorithm, evaluations=10_000, seed=1), ax=ax)
    ax.set_ylabel(algorithm)
plots.save(ax, image)
