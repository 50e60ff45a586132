"""What the steps of an expression mean in RDataFrame: C++, with ROOT's RVec for collections.

Start with `evaluation.py`.
"""
