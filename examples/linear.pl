% Three linear equations, after section 4.3 of Sidebottom's thesis.
%
% There, splitting takes time exponential in the number of equations, and the thesis proposes a link to a symbolic
% solver. Puggle has that link, so the equations are solved exactly as soon as they determine the variables.

equations(X, Y, Z) :-
    X + 2*Y + Z = 4,
    3*X + Y + 5*Z = 9,
    7*X + 4*Y + 8*Z = 16.

?- precision([X, Y, Z], 16), [X, Y, Z] in [-1000, 1000], equations(X, Y, Z), split([X, Y, Z]).

% Neither bounds nor a search are needed.
?- equations(X, Y, Z).

% A contradiction fails at once, although no bound could show it.
?- X + Y = 1, 2*X + 2*Y = 3.
