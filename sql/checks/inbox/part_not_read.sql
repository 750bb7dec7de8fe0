-- Grain: one table left unread beside an extract's files, under a name like theirs.
SELECT unnest($files::TEXT[]) AS _file, NULL AS _row, unnest($extracts::TEXT[]) AS record, NULL AS value
