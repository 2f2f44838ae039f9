"""The tilting analysis's report sections and workbook sheets."""
