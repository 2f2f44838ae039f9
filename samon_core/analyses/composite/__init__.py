"""Trials in which patients die: deaths rank below survivors, whose missing outcomes are tilted."""
