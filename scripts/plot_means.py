"""A study's means with LSD and Tukey intervals.  Usage: plot_means.py RESULTS IMAGE"""

import sys

from matplotlib.figure import Figure

from deapsched import experiments, plots

results, image = sys.argv[1:]
intervals = experiments.analyse(experiments.load_results(results))["intervals"]
left, right = Figure(figsize=(10, 4), layout="constrained").subplots(1, 2, sharey=True)
plots.means(intervals, ax=left, interval="lsd")
plots.save(plots.means(intervals, ax=right, interval="hsd"), image)
