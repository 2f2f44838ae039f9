"""Results for a terminal or a script: text, JSON and the command that gives them again."""
