"""The constants of the search, tuned at 1 to 10 s on Fanjul-Peyro and Ruiz's kinds of shop."""

#: Temperatures are in the reduced cost below which each machine has this many alternatives.
ALTERNATIVES = 4
HOT, COLD = 1.2, 0.25
#: Machines whose reduced cost is beyond this many temperatures are not tried.
REACH = 8.0
#: What a unit of load above the limit costs, in the machine's price.
EXCESS_RATE = 2.0
#: A chain's length, and for each link the jobs and the machines that it chooses from.
LINKS, EJECTIONS_TRIED, TARGETS_TRIED = 5, 10, 4
#: In temperatures: what further links may be hoped to gain, beyond relieving the last machine.
HOPE = 2.0
