% Where can the hand of a robot arm go? The two angles are projected away, and each inner box is proven to be within
% reach at every one of its points.

arm(Shoulder, Elbow, X, Y) :-
    X = 3*cos(Shoulder) + 2*cos(Shoulder + Elbow),
    Y = 3*sin(Shoulder) + 2*sin(Shoulder + Elbow).

% The joints have stops, the hand stays above a table, and it keeps clear of a lamp.
reach(X, Y) :-
    X in [-5.5, 5.5], Y in [-3.5, 7.5],
    Shoulder in [0, 2.4], Elbow in [-1.2, 2.6],
    arm(Shoulder, Elbow, X, Y),
    Y >= -1,
    (X - 1.6)^2 + (Y - 3)^2 >= 0.5.

% With free joints the hand covers a ring, whose area is pi * (5^2 - 1^2) = 75.398.
?- [X, Y] in [-8, 8], [_Shoulder, _Elbow] in [-4, 4], arm(_Shoulder, _Elbow, X, Y),
   pave([X, Y], 6, _Paving), paving_volume(_Paving, Inner, Outer).

?- reach(X, Y), plot([X, Y]).

?- reach(X, Y), plot([X, Y], 'arm.svg', [title('The reach of a robot arm')]).
