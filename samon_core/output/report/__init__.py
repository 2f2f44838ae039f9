"""Reports and workbooks, put together from the sections and sheets of each analysis."""
