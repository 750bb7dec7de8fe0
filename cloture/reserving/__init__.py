"""Claims reserving, one method a file.

factors, tails       the development of a triangle, and what lies beyond its last age
london, exposure, munich, glm, statutory       other estimates of the ultimate
mack, one_year, bootstrap, dependence          their uncertainty
diagnostics          tests of the chain ladder's assumptions
payout               when a reserve will be paid

A reserve covers accidents up to the valuation date only. `occurred` is their share of each origin's full ultimate.
"""
