"""What one file may hold. Beyond these the file is refused before it can exhaust the machine."""

FILE_BYTES = 50 * 2**30
DECOMPRESSED_BYTES = 50 * 2**30
COMPRESSION_RATIO = 500  # extracts compress 3 to 50 times
RATIO_FROM_BYTES = 64 * 2**20
WORKBOOK_BYTES = 4 * 2**30
WORKBOOK_CELLS = 30_000_000
COLUMNS = 2_000
LINE_CHARACTERS = 1_000_000
HEADER_WITHIN_ROWS = 100
TRIANGLE_SIDE = 600
TRIANGLE_CELLS = 1_000_000
SPELLINGS = 100_000
AMOUNT = 10**15  # beyond it, a sum in floating point loses whole units
ROWS_LISTED = 1_000
