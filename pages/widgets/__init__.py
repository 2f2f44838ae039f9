"""What every page draws with: text, charts, tables, controls and links."""
