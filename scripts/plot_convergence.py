"""Progress of searches.  Usage: plot_convergence.py SHOP IMAGE ALGORITHM [ALGORITHM ...]"""

import sys

import deapsched
from deapsched import plots

path, image, *algorithms = sys.argv[1:]
shop = deapsched.load(path)
plans = {name: deapsched.solve(shop, algorithm=name, time_limit=1, seed=1) for name in algorithms}
plots.save(plots.convergence(plans), image)
