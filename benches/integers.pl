% The models of benches/integers.rs. Each system's prelude defines within/3, distinct/1, search/2 and the constraints.
% Every model counts all its solutions and checks the count.

model(queens_10) :- solutions(queens(10, _), 724).
model(queens_first_fail_11) :- solutions(( queens_posted(11, Qs), search(first_fail, Qs) ), 2680).
model(magic_square_4) :- solutions(magic(4, _), 880).
model(golomb_8) :- solutions(golomb(8, 34, _), 1).

solutions(Goal, Count) :- findall(x, Goal, All), length(All, Count).

queens(N, Qs) :- queens_posted(N, Qs), search(input_order, Qs).

queens_posted(N, Qs) :- length(Qs, N), within(Qs, 1, N), safe(Qs).

safe([]).
safe([Q|Qs]) :- no_attack(Qs, Q, 1), safe(Qs).

no_attack([], _, _).
no_attack([R|Rs], Q, D) :- Q #\= R, Q #\= R + D, R #\= Q + D, E is D + 1, no_attack(Rs, Q, E).

% The corners are ordered, which leaves one of each eight squares that differ by turning or mirroring.
magic(N, Cells) :-
    Count is N*N, Sum is N*(Count + 1) // 2,
    length(Cells, Count), within(Cells, 1, Count), distinct(Cells),
    Right is N - 1, Down is N + 1, Bottom is Count - Right,
    lines(1, N, Cells, Sum), line(1, Down, N, Cells, Sum), line(N, Right, N, Cells, Sum),
    item(1, Cells, A), item(N, Cells, B), item(Bottom, Cells, C), item(Count, Cells, D),
    A #< B, B #< C, A #< D,
    search(first_fail, Cells).

lines(I, N, _, _) :- I > N, !.
lines(I, N, Cells, Sum) :-
    First is (I - 1)*N + 1, line(First, 1, N, Cells, Sum), line(I, N, N, Cells, Sum),
    J is I + 1, lines(J, N, Cells, Sum).

line(First, Step, Length, Cells, Sum) :- total(First, Step, Length, Cells, Total), Total #= Sum.

total(Place, _, 1, Cells, X) :- !, item(Place, Cells, X).
total(Place, Step, Length, Cells, Rest + X) :-
    item(Place, Cells, X), Next is Place + Step, Shorter is Length - 1, total(Next, Step, Shorter, Cells, Rest).

item(1, [X|_], X) :- !.
item(N, [_|Xs], X) :- M is N - 1, item(M, Xs, X).

% The rulers of N marks up to a length, but for their mirror images.
golomb(N, Length, [0|Marks]) :-
    Count is N - 1, length(Marks, Count), within(Marks, 1, Length),
    rising([0|Marks]), distances([0|Marks], Length, Distances), distinct(Distances),
    Distances = [First|_], append(_, [Last], Distances), !, First #< Last,
    search(input_order, Marks).

rising([_]) :- !.
rising([A, B|Marks]) :- A #< B, rising([B|Marks]).

distances([], _, []).
distances([A|Marks], Length, Distances) :- from(Marks, A, Length, Distances, Rest), distances(Marks, Length, Rest).

from([], _, _, Rest, Rest).
from([B|Marks], A, Length, [D|Distances], Rest) :- within([D], 1, Length), D #= B - A, from(Marks, A, Length, Distances, Rest).
