"""Makespan against work ability.  Usage: plot_workforce.py RESULTS IMAGE"""

import sys

from deapsched import experiments, plots

results, image = sys.argv[1:]
ability = experiments.analyse(experiments.load_results(results))["ability"]
plots.save(plots.workforce(ability), image)
