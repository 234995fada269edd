"""Annealing on the timetable itself: a move reinserts a few tasks, and pushes those in the way.

A decoder hands out workers and machines afresh from a change onwards, so in a shop with shifts or
links a small move upsets the whole plan. Here all other tasks keep their times and workers.
"""
