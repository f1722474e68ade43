"""Tables of any format: their headers, their cells, and the clean columns made from them."""
