% Every root of a system, each with what is proven about it.

% reaches(Shoulder, Elbow, X, Y): an arm with links of 3 and 2, bent by these angles, ends at X, Y.
reaches(Shoulder, Elbow, X, Y) :-
    [Shoulder, Elbow] in (-pi, pi],
    X = 3*cos(Shoulder) + 2*cos(Shoulder + Elbow),
    Y = 3*sin(Shoulder) + 2*sin(Shoulder + Elbow).

% The elbow can be up or down.
?- reaches(Shoulder, Elbow, 3, 2), solve([Shoulder, Elbow], [status(Status)]).

% Failure is a proof: this point is out of reach.
?- reaches(Shoulder, Elbow, 4, 3.1), solve([Shoulder, Elbow]).

% No bounds are needed, and short fractions are confirmed exactly.
?- X + Y + Z = 6, X*Y + Y*Z + Z*X = 11, X*Y*Z = 6, X < Y, solve([X, Y, Z]).

% A repeated factor is divided out exactly, so a triple root is as sharp as a simple one.
?- X^3 - 3*X^2 + 3*X = 1, solve([X], [status(Status)]).
