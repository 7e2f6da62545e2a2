"""COVIS: a verbal system that tests rules, against a striatum that learns from dopamine.

Equations are numbered as in Edmunds & Wills (2016).
"""
