"""The command line. Each command reads its options, calls the API, and hands the result to `report`.

`start`, `analyse`, `plan` and `share` each hold one section of `syphsim --help`. They import nothing heavy until a
command runs.
"""
