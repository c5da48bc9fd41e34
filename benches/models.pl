% Whole models for benches/models.rs. Each checks its result.
% within/3, refine/1 and ends/3 come from a prelude for each system.

model(quadratic) :-
    within([X], -1000, 1000),
    {X*X - 3*X + 2 =:= 0},
    findall(X, refine([X]), [Low | Others]), last(Others, High),
    close_to(Low, 1), close_to(High, 2).
model(spheres) :-
    within([X, Y], -50, 50), within([Z], 0, 50),
    distance([X, Y, Z], [0, 0, 0], 7), distance([X, Y, Z], [4, 0, 0], 7), distance([X, Y, Z], [2, 11, 0], 10),
    refine([X, Y, Z]), close_to(Z, 6).
model(kepler) :-
    forall(between(1, 20, Step), (
        within([Anomaly], 0, 7),
        {Anomaly - 0.7 * sin(Anomaly) =:= Step / 4},
        refine([Anomaly])
    )).
model(savings) :-
    within([Deposit], 0, 10000),
    save(240, 0, Deposit, Total), {Total =:= 100000},
    refine([Deposit]), close_to(Deposit, 216.431058).
model(queue) :-
    length(Starts, 30), within(Starts, 0, 58),
    one_at_a_time(Starts), append(Others, [Last], Starts), arrive(Others, 0),
    close_to(Last, 58).

distance([X, Y, Z], [A, B, C], D) :- {(X - A)^2 + (Y - B)^2 + (Z - C)^2 =:= D^2}.

save(0, Total, _, Total) :- !.
save(Months, Before, Deposit, Total) :-
    Left is Months - 1, {After =:= Before * 1.005 + Deposit}, save(Left, After, Deposit, Total).

one_at_a_time([]).
one_at_a_time([Start | Others]) :- maplist(clear_of(Start), Others), one_at_a_time(Others).

clear_of(A, B) :- {(A + 2 =< B) or (B + 2 =< A)}.

arrive([], _).
arrive([Start | Others], Time) :- {Start =:= Time}, Next is Time + 2, arrive(Others, Next).

close_to(X, Value) :- ends(X, Lo, Hi), Lowest is Value - 0.001, Highest is Value + 0.001, Lo > Lowest, Hi < Highest.
