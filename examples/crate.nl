g3 1 1 0	# The largest crate with a square base and whole layers, from 29 units of board
 2 1 1 0 0	# variables, constraints, objectives, ranges, equations
 1 1	# nonlinear constraints and objectives
 0 0	# network constraints
 2 2 2	# nonlinear variables in constraints, in objectives, in both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 1 0 0	# binary, integer, and nonlinear integer variables
 2 2	# terms of the constraints and of the objective
 0 0	# lengths of names
 0 0 0 0 0	# defined variables
C0
o0
o2
n4
o2
v0
v1
o5
v0
n2
O0 1
o2
o5
v0
n2
v1
r
1 29
b
0 0.1 2
0 1 9
k1
1
J0 2
0 0
1 0
G0 2
0 0
1 0
