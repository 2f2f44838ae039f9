"""What any report is made of, and a writer for each file format."""
