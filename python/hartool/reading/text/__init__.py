"""Tables as people save them: their encodings, headers, cells, times and units."""
