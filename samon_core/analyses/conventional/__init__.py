"""MMRM and reference-based imputation: the analyses that a reviewer expects beside ours."""
