% Where can the hand of a robot arm go? The two angles are projected away, and each inner box is proven to be within
% reach at every one of its points.

arm(Shoulder, Elbow, X, Y) :-
    X = 3*cos(Shoulder) + 2*cos(Shoulder + Elbow),
    Y = 3*sin(Shoulder) + 2*sin(Shoulder + Elbow).

% The joints have stops, and the hand keeps clear of a lamp.
reach(X, Y) :-
    [X, Y] in [-5.5, 5.5],
    Shoulder in [-0.7, 2.6], Elbow in [-0.9, 2.5],
    arm(Shoulder, Elbow, X, Y),
    (X - 2.2)^2 + (Y - 2.6)^2 >= 0.6.

% puggle examples/arm.pl -g picture
picture :- reach(X, Y), plot([X, Y], 'arm.svg', [title('The reach of a robot arm')]).

% With free joints the hand covers a ring, whose area is pi * (5^2 - 1^2) = 75.398.
?- [X, Y] in [-5, 5], [_Shoulder, _Elbow] in [-4, 4], arm(_Shoulder, _Elbow, X, Y),
   pave([X, Y], 5, _Paving), paving_volume(_Paving, Inner, Outer).

?- reach(X, Y), plot([X, Y]).
