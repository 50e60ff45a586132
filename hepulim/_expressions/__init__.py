"""The text of a cut or a variable in; its values on a chunk of entries out. Nothing is executed.

Start with `parser.py`, then `program.py`. The default syntax's steps are in this folder, and
RDataFrame's in `cpp/`.
"""
