"""The one table reader: a file to cells (`grid`), to named columns (`table`), to a time series (`series`)."""
