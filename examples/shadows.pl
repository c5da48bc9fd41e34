% Figure 1 of Geller and Veksler (2005): parts prune before anyone knows whether they exist.

either(X, Y, Z, HasY, HasZ) :-
    optional(HasY, [Y]), optional(HasZ, [Z]),
    X in 0..100, Y in 0..4, Z in 5..9,
    X =:= Y, X =:= Z,
    HasY = 1 or HasZ = 1.

% One of the two must exist, so X lies in the union of what each allows. There is no search.
?- either(X, Y, Z, HasY, HasZ).

% They cannot both exist.
?- either(X, Y, Z, 1, HasZ).

% A value of X decides which does.
?- either(X, Y, Z, HasY, HasZ), X = 7.
