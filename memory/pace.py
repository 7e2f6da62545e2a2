"""The constants of the race among labels, which its equations and its neurons share.

level' = (1 + evidence - mean evidence - INHIBITION * the others' levels) / PACE
"""

PACE = 0.1
"""Seconds in which an accumulator that is left alone climbs to 1."""
INHIBITION = 2.0
"""How strongly each accumulator holds back the others."""
