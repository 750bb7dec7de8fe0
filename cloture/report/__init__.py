"""The closing pack: report, workbook and index. It shows figures and tables, and calculates nothing."""
