"""Proof that this installation gives the numbers of the R package samon."""
