"""Channels whose yields share sources of uncertainty in; limits that integrate over them out.

Start with `yields.py`, which makes everything uncertain a function of standard normals, and then
`integral.py`.
"""
