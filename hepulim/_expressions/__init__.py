"""The text of a cut or a variable in; its values on a chunk of entries out. Nothing is executed.

Start with `parser.py`, then `program.py`.
"""
