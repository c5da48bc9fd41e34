% Tasks that share one machine, after figure 2 of Sidebottom's thesis.
%
% A task is task(Start, Duration). That two tasks do not overlap is one constraint, so no choice is made: a single
% answer gives every start that can work, as a union of intervals.

schedule([], _).
schedule([Task | Others], Shift) :-
    during(Task, Shift),
    maplist(apart(Task), Others),
    schedule(Others, Shift).

during(task(Start, Length), task(Open, Span)) :- Start >= Open, Start + Length =< Open + Span.

apart(task(A, ALength), task(B, BLength)) :- A + ALength =< B or B + BLength =< A.

% Two tasks in a shift of four hours. Either may go first.
?- schedule([task(S1, 2), task(S2, 1.5)], task(0, 4)).

% Trees of depth 3 have cells half an hour wide, which is enough here.
?- precision([S1, S2], 3), [S1, S2] in [0, 4], schedule([task(S1, 2), task(S2, 1.5)], task(0, 4)).

% Where does a third task fit beside two that are placed? The drawing is the marked tree of its start.
?- S in [0, 4], schedule([task(0, 1), task(2.75, 1), task(S, 0.875)], task(0, 4.875)), show_domain(S).

% Failure is a proof: these cannot share three hours.
?- schedule([task(_, 2), task(_, 1.5)], task(0, 3)).
