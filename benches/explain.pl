% Models for the cost of explaining and of withdrawing.

% A schedule of Count named constraints, all connected. Each task follows the one before and the one ten before.
schedule(Count, Tasks) :-
    Size is Count // 2 - 1, length(List, Size), List in [0, 1000000], Tasks =.. [tasks|List], links(2, Size, Tasks).

links(Task, Size, Tasks) :-
    (   Task > Size -> true
    ;   Previous is Task - 1, Earlier is max(1, Task - 10),
        arg(Task, Tasks, X), arg(Previous, Tasks, Y), arg(Earlier, Tasks, Z),
        named(after(Task), X >= Y + 1), named(well_after(Task), X >= Z + 1),
        Next is Task + 1, links(Next, Size, Tasks)
    ).

% The same count of names on nonlinear constraints that form a ring.
ring(Count, Points) :-
    Size is Count // 2, length(List, Size), List in [0, 100], Points =.. [points|List], arcs(1, Size, Points).

arcs(Point, Size, Points) :-
    (   Point > Size -> true
    ;   Other is Point mod Size + 1, arg(Point, Points, X), arg(Other, Points, Y),
        named(near(Point), abs(X - Y) =< 2), named(inside(Point), X*X + Y*Y =< 19000),
        Next is Point + 1, arcs(Next, Size, Points)
    ).

% A chain of strict inequalities with no bounds, which only the linear solver can decide.
order(Count, Items) :- Size is Count + 1, functor(Items, items, Size), before(1, Count, Items).

before(Item, Count, Items) :-
    (   Item > Count -> true
    ;   Next is Item + 1, arg(Item, Items, X), arg(Next, Items, Y), named(before(Item), X < Y), before(Next, Count, Items)
    ).

% More names that contradict a few of the model's, in its middle.
clash(schedule, Count, Tasks) :-
    First is Count // 4, Last is First + 3, arg(First, Tasks, X), arg(Last, Tasks, Y),
    named(release, X >= 500000), named(deadline, Y =< 500002).
clash(order, Count, Items) :-
    First is Count // 2, Last is First + 4, arg(First, Items, X), arg(Last, Items, Y), named(reversal, Y < X).
clash(ring, Count, Points) :-
    First is Count // 4, Last is First + 3, arg(First, Points, X), arg(Last, Points, Y),
    named(high, X >= 60), named(low, Y =< 53).

posting(Model, Count) :- \+ ( call(Model, Count, Vars), clash(Model, Count, Vars) ).

explaining(Model, Count) :- conflict(( call(Model, Count, Vars), clash(Model, Count, Vars) ), Names), length(Names, 5).

% Independent parts of twenty named constraints each.
parts(0) :- !.
parts(Part) :- length(Xs, 11), Xs in [0, 100], part(Xs, Part, 1), Next is Part - 1, parts(Next).

part([_], _, _).
part([X, Y|Xs], Part, Index) :-
    named(step(Part, Index), Y >= X + 1), named(load(Part, Index), X*Y =< 5000),
    Next is Index + 1, part([Y|Xs], Part, Next).

% Posts the model once, and withdraws a constraint from each part in turn, ten times over.
withdrawing(Parts) :- parts(Parts), forall(( between(1, 10, Index), between(1, Parts, Part) ), withdraw(step(Part, Index))).
