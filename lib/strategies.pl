% Search strategies for control programs. Each refines Vars until every one lies in a cell of its tree at level Depth,
% or deeper if its precision was already greater. They differ in the order of the cuts.

:- module(strategies, [breadth_first/2, depth_first/2, widest_first/2]).

%! breadth_first(?Vars, +Depth): In a control body, deepens Vars a level at a time, each in turn.
breadth_first(Vars, Depth) control
    (   reached(Vars, Depth)
    ->  raise(Vars, Depth), split(Vars)
    ;   deepen(Vars, Depth), breadth_first(Vars, Depth)
    ).

%! depth_first(?Vars, +Depth): In a control body, refines each of Vars fully before it starts on the next.
depth_first(Vars, Depth) control raise(Vars, Depth), split_each(Vars).

%! widest_first(?Vars, +Depth): In a control body, always cuts the widest of Vars.
widest_first(Vars, Depth) control raise(Vars, Depth), cut_widest(Vars).

reached([], _) control true.
reached([X | Xs], Depth) control precision(X) >= Depth, reached(Xs, Depth).

deepen([], _) control true.
deepen([X | Xs], Depth) control
    ( precision(X) < Depth -> setPrecision(X, precision(X) + 1), case(X) ; true ),
    deepen(Xs, Depth).

raise([], _) control true.
raise([X | Xs], Depth) control setPrecision(X, max(Depth, precision(X))), raise(Xs, Depth).

split_each([]) control true.
split_each([X | Xs]) control split([X]), split_each(Xs).

% A variable that case/1 leaves as it was lies in one cell, and is done.
cut_widest([]) control true.
cut_widest([First | Rest]) control
    widest(Rest, First, X, Others),
    domain(X, Before), case(X), domain(X, After),
    ( Before == After -> cut_widest(Others) ; cut_widest([X | Others]) ).

widest([], X, X, []) control true.
widest([Next | Rest], Best, X, [Other | Others]) control
    width(Next, NextWidth), width(Best, BestWidth),
    (   NextWidth > BestWidth
    ->  Other = Best, widest(Rest, Next, X, Others)
    ;   Other = Next, widest(Rest, Best, X, Others)
    ).
